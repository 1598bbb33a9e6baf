"""Trying what Versor needs of a computer, for Check This Computer and `versor doctor`."""
