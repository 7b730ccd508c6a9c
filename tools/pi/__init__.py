"""Runs the Raspberry Pi paths on a real Linux kernel, in QEMU, that poses as a Pi.

It boots Debian's Linux 6.12 with no network, as a Pi 4 and then as a Pi 5. It needs Debian 12 on
x86-64, and names the packages that are missing. The kernel's GPIO, PWM and I2C cores are real, as
are Blinka, udev and systemd. The controllers (guest/fakepi.c) and the device tree are stand-ins.

It asserts on the order and state of the wires, follows the manual's lines for rights and for the
service, and reboots. It shows no timing, waveform or pin multiplexer, and it is not Raspberry Pi
OS's kernel.
"""
