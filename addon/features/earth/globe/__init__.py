"""The globe, the clock and routes, at the top of the Earth & Sky subject."""
