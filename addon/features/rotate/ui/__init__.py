"""The Rotate subject's operators and panels, one module a tool."""
