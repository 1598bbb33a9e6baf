"""Where a new user begins: the choice of subject, the main jobs, the examples and the computer's check."""
