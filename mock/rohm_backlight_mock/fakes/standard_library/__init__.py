"""Python's own modules as each platform has them. Only firmware sees these."""
