"""The Rotate subject: reading, setting and turning orientations."""
