"""A `machine` that prints what is done to it. MicroPython's host builds have no pins."""

import time


def log(*words):
    print(getattr(time, "now_us", "-"), *words)


class Pin:
    OUT = 1

    def __init__(self, name):
        self.name, self.mode, self.level = name, 0, 0

    def init(self, mode, value):
        self.mode, self.level = mode, int(value)
        log(self.name, self.level)

    def __repr__(self):
        return "Pin(%s, mode=%s)" % (self.name, "OUT" if self.mode else "IN")

    def value(self, level=None):
        if level is not None:
            self.init(self.mode, level)
        return self.level


class PWM:
    def __init__(self, pin, freq, duty_u16):
        self.name, self.hertz, self.duty = pin.name, freq, duty_u16

    def freq(self):
        return self.hertz

    def duty_u16(self, duty=None):
        if duty is not None:
            self.duty = duty
            log(self.name, "duty", duty)
        return self.duty


class DAC:
    def write(self, code):
        log("ISET", code)


class I2C:
    def __init__(self, *args, **kwargs):
        self.registers = bytearray(4)
        self.errno = 0

    def writeto(self, address, data):
        if self.errno:
            raise OSError(self.errno, "injected")
        self.registers[data[0]] = data[1]
        log("I2C", address, data[0], data[1])
        return len(data)

    def readfrom_mem_into(self, address, register, buffer):
        buffer[0] = self.registers[register]
