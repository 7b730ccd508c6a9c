"""Changes, reads and repairs how a BD1606MVV is set up. Dimming never does, so this loads late."""

from ._numbers import const
from ._ports.bus_errors import explain
from ._pump import BUS_ERRORS, LEDPWRCNT, STARTUP_US, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_FREQCNT = const(0x40)  # the bit of LEDPWRCNT that slows the pump from 1 MHz to 250 kHz
_SLOW_PUMP_UF = const(10)
_FULL = const(65535)


def to_freqcnt(hertz: int, capacitor_uf: float) -> int:
    if hertz == 1_000_000:
        return 0
    if hertz == 250_000 and capacitor_uf >= _SLOW_PUMP_UF:
        return _FREQCNT
    raise ValueError(
        "pump_frequency must be 1000000, or 250000 with capacitor_uf=10, not %r" % (hertz,)
    )


def configure(pump: "t.Pump", outputs: int, freqcnt: int) -> None:
    before = pump.outputs, pump.freqcnt
    try:
        pump.outputs, pump.freqcnt = outputs, freqcnt
        pump.plan()
        pump.apply()
    except BaseException:
        pump.outputs, pump.freqcnt = before
        if not pump.brightest().level:
            pump.sleep()  # as in apply(), which saw the new outputs
        raise
    pump.remember()  # a lit pair may have begun to count


def read_registers(pump: "t.Pump") -> bytes:
    """Read all four. A chip that is asleep is woken for just that long."""
    _put_right(pump)
    if pump.awake:
        return _read(pump)
    pump.draw = UNKNOWN
    try:
        pump.wake()
        registers = _read(pump)
    finally:
        pump.sleep()
    pump.assume(pump.ledpwrcnt)
    return registers


def restore(pump: "t.Pump") -> bool:
    """Rewrite the chip if it differs from the driver's copy, or if that was in doubt."""
    in_doubt = pump.draw == UNKNOWN
    _put_right(pump)
    if in_doubt or not pump.awake:
        return in_doubt
    pump.draw = UNKNOWN  # so that if a read fails, the next call rewrites the chip
    if _is_as_written(pump, _read(pump)):
        pump.assume(pump.ledpwrcnt)
        return False
    _put_right(pump)
    return True


def adopt(pump: "t.Pump") -> None:
    """Take the chip's state as the driver's own. One that is awake is only read."""
    if pump.en:
        if not pump.en.find_high():
            pump.shut_down()
            return
        pump.clock.sleep_us(STARTUP_US)  # EN may only just have risen
    registers = _read(pump)
    ledpwrcnt = registers[LEDPWRCNT]
    outputs = pump.outputs
    for pair in pump.pairs:
        enabled = ledpwrcnt & pair.enable_bits
        if enabled:
            outputs = (outputs & ~pair.enable_bits) | enabled
            # Above max_current_ma this passes 65535, so that current_ma stays true.
            linear = (registers[pair.register] + 1) * _FULL // pump.full_steps
            level = min(linear, _FULL)
            pair.record(pump.curve.to_level(level) if pump.curve else level, linear, None)
    pump.plan()
    pump.assume(ledpwrcnt)
    # The driver now wants what the chip holds, so nothing is written. If that is dark, EN falls.
    configure(pump, outputs, ledpwrcnt & _FREQCNT)


def _put_right(pump: "t.Pump") -> None:
    """Rewrite a chip that is in doubt. One that is known gets no write."""
    configure(pump, pump.outputs, pump.freqcnt)


def _read(pump: "t.Pump") -> bytes:
    try:
        return bytes([pump.bus.read(register) for register in range(4)])
    except BUS_ERRORS as error:
        raise explain(error)


def _is_as_written(pump: "t.Pump", registers: bytes) -> bool:
    for pair in pump.pairs:
        if pair.enabled_leds and registers[pair.register] + 1 != pair.steps:
            return False
    return registers[LEDPWRCNT] == pump.ledpwrcnt
