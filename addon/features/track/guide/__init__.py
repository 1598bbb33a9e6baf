"""The top of the Track subject: the steps from a file to a render, and what needs attention."""
