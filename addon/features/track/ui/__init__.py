"""Track's operators, import dialog and layout."""
