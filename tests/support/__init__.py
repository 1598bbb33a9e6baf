"""Helpers for the tests. None of them uses Versor, so they can judge it."""
