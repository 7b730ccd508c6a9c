"""`serve`, and the calls that reach it."""
