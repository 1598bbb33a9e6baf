"""Track's panels that clean a track up, place it, calibrate it and show its path."""
