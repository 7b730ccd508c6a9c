"""The fakes have their platforms' signatures, errors and habits."""

import ast
import inspect

import pytest
import smbus2

from rohm_backlight_mock.events import Signal
from rohm_backlight_mock.fakes import circuitpython, linux, micropython, timers
from support.tools import stubs

KINDS = inspect.Parameter


def shape(function):
    """Each parameter's kind, its name unless it is positional only, and if it is optional."""
    return [
        (each.kind, each.kind is not KINDS.POSITIONAL_ONLY and name, each.default is not each.empty)
        for name, each in list(inspect.signature(function).parameters.items())[1:]
    ]


def published(path, name):
    """The members of a class in a stub file: for each name, the shapes of its overloads."""
    tree = ast.parse((stubs() / path).read_text())
    (found,) = [node for node in tree.body if getattr(node, "name", "") == name]
    members = {}
    for node in found.body:
        if isinstance(node, ast.FunctionDef):
            arguments = node.args
            for each in ast.walk(arguments):
                if isinstance(each, ast.arg):
                    each.annotation = None
            arguments.defaults = [ast.Constant(0)] * len(arguments.defaults)
            arguments.kw_defaults = [each and ast.Constant(0) for each in arguments.kw_defaults]
            function = eval(f"lambda {ast.unparse(arguments)}: None")
            members.setdefault(node.name, []).append(shape(function))
        elif isinstance(node, ast.AnnAssign):
            members[node.target.id] = []
    return members


def merged(overloads):
    """One shape for a getter and setter that share a name, as MicroPython's do."""
    longest = max(overloads, key=len)
    required = min(sum(not optional for *_, optional in each) for each in overloads)
    return [(*each[:2], index >= required) for index, each in enumerate(longest)]


@pytest.mark.parametrize(
    ("fake", "path", "exceptions"),
    [
        (micropython.Pin, "machine.pyi", []),
        (micropython.PWM, "machine.pyi", ["duty"]),  # only the ESP ports have it
        (micropython.I2C, "machine.pyi", ["__init__", "init"]),  # the overloads differ by port
        (timers.Timer, "machine.pyi", ["__init__", "init"]),
        (circuitpython.I2C, "busio-stubs/__init__.pyi", []),
        (circuitpython.DigitalInOut, "digitalio-stubs/__init__.pyi", []),
        (circuitpython.PWMOut, "pwmio-stubs/__init__.pyi", []),
        (circuitpython.AnalogOut, "analogio-stubs/__init__.pyi", []),
    ],
)
def test_signatures_are_the_published_ones(fake, path, exceptions):
    members = published(path, fake.__name__)
    names = [name for name in dir(fake) if name == "__init__" or not name.startswith("_")]
    for name in set(names) - set(exceptions):
        assert name in members
        if inspect.isfunction(getattr(fake, name)):
            assert shape(getattr(fake, name)) == merged(members[name]), name


def test_the_smbus_fake_has_the_real_ones_signatures():
    methods = inspect.getmembers(linux.SMBus, inspect.isfunction)
    public = [name for name, _ in methods if name.startswith("__") or not name.startswith("_")]
    assert len(public) > 12
    for name in public:
        assert shape(getattr(linux.SMBus, name)) == shape(getattr(smbus2.SMBus, name)), name


def send(bus, address):
    if hasattr(bus, "write_byte_data"):
        return bus.write_byte_data(address, 0, 1)
    getattr(bus, "try_lock", print)()
    return bus.writeto(address, b"\x00\x01")


@pytest.mark.parametrize(
    ("platform", "options", "silence", "data_nack", "timeout"),
    [
        ("micropython", {}, 19, 5, 110),
        ("circuitpython", {}, 19, 5, 116),
        ("linux", {}, 121, 121, 110),
        ("linux", {"blinka": True}, 121, 121, 110),
    ],
)
def test_errno_values(make_bench, platform, options, silence, data_nack, timeout):
    bench = make_bench("BD1606MVV", platform=platform, straps={"EN": 1})
    bus = bench.i2c(**options)
    bench.inject("nack", transfer=2, byte=2)
    bench.inject("timeout", transfer=3)
    for address, number in ((0x20, silence), (0x66, data_nack), (0x66, timeout)):
        with pytest.raises(OSError, match=rf"Errno {number}\]"):
            send(bus, address)


def test_softi2c_hides_a_data_nack(make_bench):
    bench = make_bench("BD1606MVV", straps={"EN": 1})
    bus, buffer = bench.i2c(soft=True), bytearray(b"\xaa")
    bench.inject("nack", byte=2, count=2)
    assert bus.writeto(0x66, b"\x00\x01") == 1
    assert bus.writeto_mem(0x66, 0, b"\x01") is None
    bench.inject("nack", byte=1)
    bus.readfrom_mem_into(0x66, 3, buffer)
    assert buffer == b"\xaa"


def test_circuitpython_needs_the_lock_and_blinka_does_not(make_bench):
    bus = make_bench("BD1606MVV", platform="circuitpython", straps={"EN": 1}).i2c()
    with pytest.raises(RuntimeError, match="lock"):
        bus.writeto(0x66, b"\x00\x01")
    assert [bus.try_lock(), bus.try_lock()] == [True, False]
    bench = make_bench("BD1606MVV", platform="linux", straps={"EN": 1})
    with bench.i2c(blinka=True) as bus:
        bus.writeto(0x66, b"?\x00\x01?", start=1, end=3)
    assert bench.registers[0] == 1
    with pytest.raises(AttributeError):
        bus.writeto(0x66, b"")


def test_a_kernel_driver_blocks_only_calls_that_select_the_address(make_bench):
    bench = make_bench("BD1606MVV", platform="linux", straps={"EN": 1})
    bus, blinka, buffer = bench.i2c(), bench.i2c(blinka=True), bytearray(1)
    bench.inject("address-busy")
    for each in (bus, blinka):
        with pytest.raises(OSError, match=r"Errno 16\]"):
            send(each, 0x66)
    bus.write_byte_data(0x66, 0, 0x105, force=True)  # the low 8 bits are kept
    blinka.writeto_then_readfrom(0x66, b"\x00", buffer)
    read = smbus2.i2c_msg.read(0x66, 1)
    bus.i2c_rdwr(smbus2.i2c_msg.write(0x66, [0]), read)
    assert list(buffer) == list(read) == [5]


def test_a_float_duty_is_refused_on_boards_and_taken_by_blinka(make_bench):
    straps = {"RSTB": 1, "PWMPOW": 1}
    with pytest.raises(TypeError, match="float"):
        make_bench("BD6583MUV", straps=straps).pwm("PWMDRV").duty_u16(3e4)
    pwm = make_bench("BD6583MUV", platform="circuitpython", straps=straps).pwm("PWMDRV")
    with pytest.raises(TypeError, match="float"):
        pwm.duty_cycle = 3e4
    with pytest.raises(ValueError, match="65535"):
        pwm.duty_cycle = 65536
    with pytest.raises(AttributeError, match="variable_frequency"):
        pwm.frequency = 500
    pwm = make_bench("BD6583MUV", platform="linux", straps=straps).pwm("PWMDRV")
    pwm.duty_cycle, pwm.frequency = 30_000.7, 500
    assert (pwm.duty_cycle, pwm.frequency) == (30_000, 500)


@pytest.mark.parametrize(("platform", "levels"), [("circuitpython", [1]), ("linux", [1, 0, 1])])
def test_blinkas_switch_to_output_goes_low_first(make_bench, platform, levels):
    bench = make_bench("BD1606MVV", platform=platform)
    pin = bench.pin("EN")
    pin.value = True
    pin.switch_to_output(True)
    assert [event.wave.duty for event in bench.timeline if isinstance(event, Signal)] == levels
    pin.switch_to_input()
    with pytest.raises(AttributeError, match="input"):
        pin.value = True


@pytest.mark.parametrize(("platform", "level"), [("micropython", True), ("circuitpython", False)])
def test_deinit_can_leave_a_micropython_pwm_high(make_bench, platform, level):
    bench = make_bench("BD6583MUV", platform=platform, straps={"RSTB": 1, "PWMPOW": 1})
    bench.pwm("PWMDRV", duty=0.5).deinit()
    bench.advance(1)
    assert bench.level("PWMDRV") is level


def test_an_analog_out_cannot_be_read(make_bench):
    with pytest.raises(AttributeError):
        make_bench("BD6583MUV", platform="circuitpython").dac().value  # noqa: B018
