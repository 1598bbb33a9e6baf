"""Check This Computer."""
