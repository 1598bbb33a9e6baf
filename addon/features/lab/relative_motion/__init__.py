"""Relative Motion: how one object or bone moves, as another sees it."""
