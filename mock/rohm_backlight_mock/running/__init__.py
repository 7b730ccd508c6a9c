"""Runs people's own code against a bench."""
