"""The Sequence subject: a list of turns on an object or bone, kept in step with its keys."""
