"""The Sequence subject's operators, layout and overlay."""
