"""Runs the drivers on real MicroPython and CircuitPython firmware, on an emulated Pico."""
