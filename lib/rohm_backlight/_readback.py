"""All that reads a BD1606MVV. Normal use never does, so this loads on demand."""

from ._bus_errors import explain
from ._light import const
from ._ports.pin_level import read_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import _types as t

_LEDPWRCNT = const(3)
_OUTPUTS = const(0x3F)
_FREQCNT = const(0x40)
_STARTUP_US = const(350)


def _read(pump: "t.Pump") -> bytes:
    try:
        return bytes([pump.bus.read(register) for register in range(4)])
    except OSError as error:
        raise explain(error)


def read_registers(pump: "t.Pump") -> bytes:
    """Read the chip. If it is asleep, wake it for just that long."""
    pump.apply(pump.control)
    asleep = not pump.draw
    pump.trusted = False
    if asleep:
        pump.wake()
    found = _read(pump)
    if asleep and pump.enable:
        pump.enable(0)
    pump.trusted = True
    return found


def restore(pump: "t.Pump") -> bool:
    """Rewrite the chip if it differs from the driver's copy, or if that was in doubt."""
    in_doubt = not pump.trusted
    pump.apply(pump.control)
    expected = pump.registers
    lit = expected[_LEDPWRCNT] & _OUTPUTS
    if in_doubt or (pump.enable and not lit):
        return in_doubt
    found = read_registers(pump)
    for register in range(4):
        in_use = register == _LEDPWRCNT or lit >> 2 * register & 3
        if in_use and found[register] != expected[register]:
            pump.trusted = False
            pump.apply(pump.control)
            return True
    return False


def adopt(pump: "t.Pump", light: "t.Light", enable: "t.Device") -> None:
    """Take the chip's state as the driver's own. EN is read and not driven."""
    if enable is not None:
        if not read_pin(enable):
            return
        pump.sleep_us(_STARTUP_US)  # EN may only just have risen
    found = _read(pump)
    power = found[_LEDPWRCNT]
    pump.control |= power & _FREQCNT
    mix = 0
    for pair, lane in enumerate(pump.pairs):
        outputs = 3 << 2 * pair
        if power & outputs:
            pump.control = pump.control & ~outputs | power & outputs
            pump.registers[pair] = found[pair]
            mix |= outputs
            lane.lit = True
            # Above max_current_ma this passes 65535, so that current_ma stays true.
            lane.linear = (found[pair] + 1) * 65535 // pump.full_steps
            lane.level = light._level(min(lane.linear, 65535))
        else:
            pump.registers[pair] = 0xFF  # it reads as something, but may never have been set
    pump.registers[_LEDPWRCNT] = power
    pump.mix = mix or _OUTPUTS
    pump.draw = pump.plan(pump.control, (), 0)
    # A chip that is dark with EN high is left to the usual power-down.
    pump.trusted = enable is None or pump.draw > 0
