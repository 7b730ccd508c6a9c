"""Takes the measurements on the Pico. Each public function prints lines of `name number`."""

import gc
import sys
import time

import wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# mypy knows only CPython's `gc` and `time`.
heap: "Any" = gc
clock: "Any" = time

ON_CIRCUITPYTHON = sys.implementation.name == "circuitpython"
LEVELS = (20_000, 40_000) * 100
ROUNDS = 3


class BusioI2C:
    """Lets Adafruit's driver use a `machine.I2C`, as Blinka does on MicroPython."""

    def __init__(self, i2c: "Any") -> None:
        self.i2c = i2c

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass

    def writeto(self, address: int, data: bytes, start: int = 0, end: int = 0) -> None:
        self.i2c.writeto(address, data if end == len(data) else data[start:end])

    def writeto_then_readfrom(self, address: int, out: bytes, into: bytearray, **span: int) -> None:
        self.i2c.readfrom_mem_into(address, out[0], memoryview(into)[span["in_start"] :])


def _bus_for_peer(i2c: "Any") -> "Any":
    return i2c if ON_CIRCUITPYTHON else BusioI2C(i2c)


def _now_us() -> int:
    return int(clock.monotonic_ns() // 1000 if ON_CIRCUITPYTHON else clock.ticks_us())


def _heap_in_use() -> int:
    gc.collect()
    return int(heap.mem_alloc())


def footprint(part: str) -> None:
    """Import a driver and light its chip. Only a fresh boot gives true figures."""
    i2c, enable = wiring.i2c(), wiring.pin("EN")
    pwm = wiring.pwm("PWMDRV")
    peer_bus = _bus_for_peer(i2c)
    before = _heap_in_use()
    started = _now_us()
    driver = getattr(__import__("adafruit_aw9523" if part == "AW9523" else "rohm_backlight"), part)
    imported = _now_us()
    if part == "AW9523":
        chip = driver(peer_bus)
        chip.LED_modes = 0xFFFF
        chip.set_constant_current(3, 128)
    else:
        is_pump = part == "BD1606MVV"
        chip = driver(i2c, enable=enable) if is_pump else driver(rstb=enable, pwmdrv=pwm)
        chip.brightness = 0.5
    lit = _now_us()
    print("heap", _heap_in_use() - before)
    print("import", imported - started)
    print("lit", lit - started)
    if part != "AW9523":
        chip.fade_to(chip.brightness / 2, 0)
        print("faded", _heap_in_use() - before)


def _set_levels(light: "Any") -> None:
    for level in LEVELS:
        light.brightness_u16 = level


def _set_currents(peer: "Any") -> None:
    for level in LEVELS:
        peer.set_constant_current(3, level >> 8)


def _nanoseconds_each(change: "Callable[[Any], None]", subject: "Any") -> int:
    times = []
    for _ in range(ROUNDS):
        gc.collect()
        started = _now_us()
        change(subject)
        times.append(_now_us() - started)
    return min(times) * 1000 // len(LEVELS)


def _bytes_allocated(action: "Callable[[Any], object]", subject: "Any") -> int:
    before = _heap_in_use()
    gc.disable()
    action(subject)
    after = heap.mem_alloc()
    gc.enable()
    return int(after - before)


def _finish(fade: "Any") -> None:
    while fade.update():
        pass


def changes() -> None:
    """Time one change of each kind, and count what changes and fades allocate."""
    from adafruit_aw9523 import AW9523

    from rohm_backlight import BD1606MVV, BD6583MUV

    i2c = wiring.i2c()
    print("peer", _nanoseconds_each(_set_currents, AW9523(_bus_for_peer(i2c))))
    print("control_bytes", _bytes_allocated(bytearray, 100))

    pump = BD1606MVV(i2c, enable=wiring.pin("EN"))
    boost = BD6583MUV(
        rstb=wiring.pin("RSTB"), pwmpow=wiring.pin("PWMPOW"), pwmdrv=wiring.pwm("PWMDRV")
    )
    for name, light in (("chip", pump), ("pair", pump.b), ("duty", boost)):
        light.on()
        print(name, _nanoseconds_each(_set_levels, light))
        print(name + "_change_bytes", _bytes_allocated(_set_levels, light))
        print(name + "_fade_bytes", _bytes_allocated(_finish, light.start_fade(0.1, 0.1)))
