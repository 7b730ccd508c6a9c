"""Runs the Raspberry Pi paths on a real Linux kernel, in QEMU, that poses as a Pi."""
