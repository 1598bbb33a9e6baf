"""The one exception that Versor raises for bad input."""

__all__ = ["VersorError"]


class VersorError(ValueError):
    """Input that Versor cannot use. The message is one line for the user, and names the cause."""
