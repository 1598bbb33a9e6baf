"""The tools in the list of takes that a stage needs between two takes: smoothing, zeroing and sending."""
