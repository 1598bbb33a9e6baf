"""The Live subject: trackers that move objects, bones and cameras as they send, and takes of that."""
