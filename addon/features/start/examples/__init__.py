"""Finished scenes for the main jobs, each built on the spot with Versor's own tools."""
