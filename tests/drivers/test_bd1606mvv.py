from itertools import permutations

import pytest

from rohm_backlight import BD1606MVV
from rohm_backlight.curves import cie1931
from rohm_backlight.effects import pulse
from support.rigs import PUMP, TIED_PUMP

A1, A2, B1, B2, C1, C2 = 1, 2, 4, 8, 16, 32
both_wirings = pytest.mark.parametrize("hookup", [PUMP, TIED_PUMP], ids=["EN-pin", "EN-tied"])


def test_all_64_codes_on_every_pair(make_rig, platform):
    rig = make_rig(PUMP, platform, max_current_ma=32)
    for register, pair in enumerate((rig.light.a, rig.light.b, rig.light.c)):
        for code in range(64):
            pair.current_ma = milliamps = 0.5 + code * 0.5
            assert rig.bench.registers[register] == code
            assert pair.current_ma == milliamps
            assert rig.bench.led_ma == tuple(milliamps * (led // 2 == register) for led in range(6))
        pair.off()


@pytest.mark.parametrize(("asked", "given"), [(0.1, 0.5), (0.749, 0.5), (0.751, 1), (19.76, 20)])
def test_a_current_goes_to_the_nearest_step(make_rig, asked, given):
    light = make_rig(PUMP).light
    light.current_ma = asked
    assert light.current_ma == given


@pytest.mark.parametrize("steps", [3, 7, 11, 13])
def test_the_middle_between_two_steps_is_exact_to_a_count(make_rig, steps):
    rig = make_rig(PUMP, max_current_ma=steps / 2)
    light = rig.light
    for step in range(1, steps):
        below = int((step + 0.5) / steps * 65535)
        for light.brightness_u16, nearest in ((below, step), (below + 1, step + 1)):
            assert light.current_ma == nearest / 2 == rig.bench.led_ma[0]


@pytest.mark.parametrize(("limit", "full"), [(0.5, 0.5), (12.4, 12), (20, 20), (32, 32)])
def test_full_never_passes_max_current(make_rig, limit, full):
    rig = make_rig(PUMP, max_current_ma=limit, outputs=A1)
    rig.light.on()
    assert rig.bench.led_ma == (full, 0, 0, 0, 0, 0)
    assert (rig.light.min_current_ma, rig.light.max_current_ma) == (0.5, full)


@pytest.mark.parametrize("name", ["A1", "A2", "B1", "B2", "C1", "C2"])
def test_each_output_lights_its_own_pin(make_rig, platform, name):
    rig = make_rig(PUMP, platform, outputs=getattr(BD1606MVV, name))
    rig.light.on()
    assert rig.bench.led_ma == tuple(20 * (pair + pin == name) for pair in "ABC" for pin in "12")
    assert BD1606MVV.ALL == 0x3F


class TestSequences:
    def test_the_constructor_clears_the_enables_and_leaves_en_low(self, make_rig, platform):
        rig = make_rig(PUMP, platform, build=False)
        rig.make()
        assert rig.moves() == ["EN high", "write 03 00", "EN low"]

    @pytest.mark.parametrize("en_clears", [False, True])
    def test_every_power_up_rewrites_the_chip(self, make_rig, platform, en_clears):
        rig = make_rig(PUMP, platform, bench={"en_clears": en_clears})
        for _ in range(2):
            rig.light.on()
            writes = ["write 00 27", "write 01 27", "write 02 27", "write 03 3f"]
            assert rig.moves() == ["EN high", *writes]
            rig.light.off()
            assert rig.moves() == ["write 03 00", "EN low"]

    def test_the_bus_waits_exactly_350_us(self, make_rig, platform):
        rig = make_rig(PUMP, platform)
        rig.light.on()
        rose, first_write = rig.news()[:2]
        assert first_write.time_ns - rose.time_ns == 350_000

    def test_a_supply_dip_while_dark_does_no_harm(self, make_rig):
        rig = make_rig(TIED_PUMP)
        rig.light.current_ma = 5
        rig.light.off()
        rig.bench.inject("supply-dip")
        rig.bench.clear()
        rig.light.on()
        assert rig.bench.led_ma == (5,) * 6


@both_wirings
def test_bus_traffic_is_the_least_possible(make_rig, platform, hookup):
    rig = make_rig(hookup, platform)
    light = rig.light

    def writes(target, name, value):
        setattr(target, name, value)
        return [move[6:] for move in rig.moves() if not move.startswith("EN")]

    assert writes(light, "brightness", 0) == []
    assert writes(light, "current_ma", 10) == ["00 13", "01 13", "02 13", "03 3f"]
    assert writes(light, "current_ma", 10) == []
    assert writes(light, "current_ma", 10.1) == []
    assert writes(light.b, "current_ma", 5) == ["01 09"]
    assert writes(light, "outputs", 0x3F) == []
    # Whenever LEDPWRCNT is written with outputs left on, their currents come first.
    assert writes(light, "outputs", 0x3F & ~C2) == ["00 13", "01 09", "02 13", "03 1f"]
    assert writes(light, "outputs", 0x0F) == ["00 13", "01 09", "02 13", "03 0f"]
    assert writes(light, "current_ma", 15) == ["00 1d", "01 1d", "02 1d"]
    assert writes(light, "current_ma", 15) == []
    assert writes(light, "outputs", 0x1F) == ["00 1d", "01 1d", "02 1d", "03 1f"]
    assert writes(light.a, "brightness", 0) == ["01 1d", "02 1d", "03 1c"]
    assert writes(light.a, "current_ma", 15) == ["00 1d", "01 1d", "02 1d", "03 1f"]
    assert writes(light, "brightness", 0) == ["03 00"]
    assert writes(light, "outputs", 0x3F) == []
    assert writes(light.c, "current_ma", 1) == ["02 01", "03 30"]
    assert not any(transfer.wanted for transfer in rig.bench.transfers)


def test_with_no_outputs_the_chip_sleeps_and_keeps_its_setting(make_rig):
    rig = make_rig(PUMP)
    rig.light.current_ma = 5
    rig.light.outputs = 0
    assert not rig.high_pins()
    rig.news()
    rig.light.current_ma = 7
    assert not rig.moves()
    rig.light.outputs = B2
    assert rig.bench.led_ma == (0, 0, 0, 7, 0, 0)


class TestPairs:
    def test_the_chip_reads_its_brightest_pair(self, make_rig):
        light = make_rig(PUMP).light
        light.a.brightness, light.b.brightness = 0.2, 0.6
        assert (light.brightness_u16, light.current_ma, light.is_on) == (39321, 12, True)
        assert not light.c.is_on

    @pytest.mark.parametrize("mix", list(permutations((0, 4, 12))))
    def test_off_and_on_keep_the_mix(self, make_rig, mix):
        rig = make_rig(PUMP)
        light = rig.light
        light.on()
        light.a.current_ma, light.b.current_ma, light.c.current_ma = mix
        for action in (light.on, light.off, light.off, light.on):
            action()
        assert rig.bench.led_ma[::2] == rig.bench.led_ma[1::2] == mix

    def test_the_chip_reads_the_highest_brightness_where_a_curve_is_flat(self, make_rig):
        light = make_rig(PUMP, curve=lambda level: min(level, 30_000)).light
        light.a.brightness, light.b.brightness, light.c.brightness = 0.6, 0.9, 0.7
        assert light.brightness == 0.9

    def test_setting_the_chip_evens_out_pairs_that_differ(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.a.current_ma, rig.light.b.current_ma, rig.light.c.current_ma = 10, 5, 10
        rig.light.current_ma = 10
        assert rig.bench.led_ma == (10,) * 6

    def test_a_pair_comes_on_alone(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.current_ma = 3
        rig.light.off()
        rig.light.c.on()
        assert rig.bench.led_ma == (0, 0, 0, 0, 3, 3)

    def test_a_pair_that_returns_dimmer_does_not_flash(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.on()
        rig.light.b.off()
        rig.news()
        rig.light.b.current_ma = 1
        assert rig.peaks()[2] == 1

    def test_a_pair_that_returns_brighter_has_its_current_first(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.current_ma = 1
        rig.light.b.off()
        rig.news()
        rig.light.b.current_ma = 2
        assert rig.moves() == ["write 00 01", "write 01 03", "write 02 01", "write 03 3f"]


class TestBudget:
    def test_exactly_120_ma_is_allowed_and_one_step_more_is_not(self, make_rig):
        rig = make_rig(PUMP, max_current_ma=32, outputs=A1 | A2 | B1 | C2)
        rig.light.current_ma = 30
        rig.news()
        with pytest.raises(ValueError, match=r"would draw 120\.5 mA; the BD1606MVV gives 120"):
            rig.light.c.current_ma = 30.5
        with pytest.raises(ValueError, match="150"):
            rig.light.outputs |= C1
        assert not rig.moves()
        assert (rig.light.c.current_ma, rig.light.outputs) == (30, A1 | A2 | B1 | C2)
        assert rig.light.c.start_fade(30 / 32, 1).update()

    def test_changes_to_one_pair_after_another_add_up(self, make_rig):
        light = make_rig(PUMP, max_current_ma=32).light
        light.current_ma = 10
        light.a.current_ma = 25
        light.b.current_ma = 25
        with pytest.raises(ValueError, match="121"):
            light.c.current_ma = 10.5

    @pytest.mark.parametrize("start", sorted(set(permutations((32, 28, 0)))))
    def test_no_moment_between_two_legal_settings_passes_it(self, make_rig, start):
        rig = make_rig(PUMP, max_current_ma=32)
        light = rig.light
        light.a.current_ma, light.b.current_ma, light.c.current_ma = start
        light.current_ma = 20
        assert rig.bench.led_ma == (20,) * 6


class TestPumpFrequency:
    def test_250_khz_sets_freqcnt_and_outlives_dark(self, make_rig, platform):
        rig = make_rig(PUMP, platform, capacitor_uf=10)
        assert rig.light.pump_frequency == 1_000_000
        rig.light.pump_frequency = 250_000
        assert not rig.moves()
        rig.light.on()
        rig.light.outputs = A1
        assert (rig.bench.registers[3], rig.light.outputs) == (0x41, A1)
        assert rig.light.pump_frequency == 250_000
        rig.news()
        rig.light.pump_frequency = 1_000_000
        assert rig.moves() == ["write 00 27", "write 01 27", "write 02 27", "write 03 01"]

    def test_a_tied_chip_takes_it_while_dark(self, make_rig):
        rig = make_rig(TIED_PUMP, capacitor_uf=10)
        rig.light.pump_frequency = 250_000
        assert rig.moves() == ["write 03 40"]

    @pytest.mark.parametrize(
        ("capacitor", "hertz"),
        [(9.9, 250_000), (1, 250_000), (10, 249_999), (10, 250_001), (10, 1_000_001)],
    )
    def test_anything_else_is_refused(self, make_rig, capacitor, hertz):
        rig = make_rig(TIED_PUMP, capacitor_uf=capacitor)
        with pytest.raises(ValueError, match=f"250000 with capacitor_uf=10, not {hertz}"):
            rig.light.pump_frequency = hertz
        assert not rig.moves()

    def test_the_default_capacitors_are_too_small(self, make_rig):
        with pytest.raises(ValueError, match="capacitor_uf"):
            make_rig(PUMP).light.pump_frequency = 250_000


class TestReading:
    @both_wirings
    def test_the_registers_come_from_the_chip(self, make_rig, platform, hookup):
        rig = make_rig(hookup, platform)
        rig.light.a.current_ma, rig.light.b.current_ma, rig.light.c.current_ma = 1, 2, 3
        rig.bench.inject("self-reset")
        rig.news()
        assert rig.light.read_registers() == bytes([1, 3, 5, 0])
        assert rig.moves() == [f"write 0{n} read 0{value}" for n, value in enumerate((1, 3, 5, 0))]

    def test_a_sleeping_chip_is_woken_for_just_that_long(self, make_rig):
        rig = make_rig(PUMP, capacitor_uf=10)
        rig.light.pump_frequency = 250_000
        rig.light.on()
        rig.light.off()
        rig.news()
        assert rig.light.read_registers() == bytes([39, 39, 39, 0x40])
        moves = rig.moves()
        assert (moves[0], len(moves), moves[-1]) == ("EN high", 6, "EN low")
        rig.light.off()
        assert not rig.moves()

    @both_wirings
    @pytest.mark.parametrize("fault", ["self-reset", "supply-dip"])
    def test_restore_repairs_a_chip_that_was_reset(self, make_rig, platform, hookup, fault):
        rig = make_rig(hookup, platform)
        rig.light.a.current_ma, rig.light.c.current_ma = 5, 7
        assert rig.light.restore() is False
        rig.bench.inject(fault)
        rig.bench.clear()
        assert not any(rig.bench.led_ma)
        assert rig.light.restore() is True
        assert rig.bench.led_ma == (5, 5, 0, 0, 7, 7)
        assert rig.light.restore() is False

    @pytest.mark.parametrize("register", [0, 1, 2])
    @pytest.mark.parametrize("output", [1, 2])
    def test_restore_mends_a_current_in_use_and_ignores_the_rest(self, make_rig, register, output):
        rig = make_rig(PUMP, outputs=output << 2 * register)
        rig.light.current_ma = 5
        for other in {0, 1, 2} - {register}:
            rig.i2c.writeto(0x66, bytes([other, 1]))
        assert rig.light.restore() is False
        rig.i2c.writeto(0x66, bytes([register, 20]))
        assert rig.light.restore() is True
        assert max(rig.bench.led_ma) == 5

    def test_restore_leaves_a_sleeping_chip_alone(self, make_rig):
        rig = make_rig(PUMP)
        assert rig.light.restore() is False
        assert not rig.moves()

    def test_reading_a_sleeping_chip_leaves_nothing_to_restore(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.read_registers()
        assert rig.light.restore() is False

    def test_restore_darkens_a_tied_chip_that_should_be_dark(self, make_rig):
        rig = make_rig(TIED_PUMP)
        rig.make().on()
        assert rig.light.restore() is True
        assert not any(rig.bench.led_ma)

    def test_restore_rewrites_a_chip_in_doubt(self, make_rig):
        rig = make_rig(PUMP)
        rig.light.current_ma = 5
        rig.bench.inject("nack", landed=True)
        with pytest.raises(OSError, match="no answer"):
            rig.light.current_ma = 9
        assert rig.light.restore() is True
        assert rig.bench.led_ma == (5,) * 6

    @pytest.mark.parametrize("method", ["read_registers", "restore"])
    def test_a_closed_driver_reads_nothing(self, make_rig, method):
        light = make_rig(PUMP).light
        light.deinit()
        with pytest.raises(RuntimeError):
            getattr(light, method)()


class TestAdopting:
    @both_wirings
    def test_a_lit_chip_is_not_disturbed(self, make_rig, platform, hookup):
        rig = make_rig(hookup, platform, capacitor_uf=10)
        rig.light.a.current_ma, rig.light.c.current_ma = 5, 20
        rig.light.outputs, rig.light.pump_frequency = A2 | C1 | C2, 250_000
        rig.news()
        light = rig.make(reset=False, outputs=A1 | B2)
        assert [" read " in move for move in rig.moves()] == [True] * 4
        assert (light.a.current_ma, light.b.current_ma, light.c.current_ma) == (5, 0, 20)
        assert (light.a.brightness, light.c.brightness) == (pytest.approx(0.25, abs=2e-5), 1)
        assert (light.outputs, light.pump_frequency) == (A2 | B2 | C1 | C2, 250_000)
        light.a.current_ma = 6
        assert rig.moves() == ["write 00 0b"]
        light.off()
        light.on()
        assert rig.bench.led_ma == (0, 6, 0, 0, 20, 20)

    def test_it_waits_for_an_en_that_has_just_risen(self, make_rig):
        rig = make_rig(PUMP, build=False)
        rig.arguments["enable"].on()
        assert not rig.make(reset=False).is_on
        assert rig.bench.transfers[0].time_us == 350
        assert not rig.high_pins()

    def test_a_dark_chip_with_en_tied_gets_no_write(self, make_rig):
        rig = make_rig(TIED_PUMP, build=False)
        light = rig.make(reset=False)
        assert all(transfer.wanted for transfer in rig.bench.transfers)
        light.on()
        assert rig.bench.led_ma == (20,) * 6

    def test_a_sleeping_chip_is_dark_and_is_still_checked(self, make_rig, platform):
        rig = make_rig(PUMP, platform, build=False)
        assert not rig.make(reset=False).is_on
        assert rig.moves() == ["EN high", "write 03 00", "EN low"]

    def test_a_current_that_was_never_written_is_not_trusted(self, make_rig):
        rig = make_rig(TIED_PUMP, max_current_ma=32)
        rig.light.a.current_ma = 1
        light = rig.make(reset=False)
        light.c.current_ma = 0.5
        light.b.current_ma = 32  # 0x3f, which the unwritten register happens to hold
        assert rig.bench.led_ma == (1, 1, 32, 32, 0.5, 0.5)

    @pytest.mark.parametrize(("milliamps", "level"), [(0.5, 1638), (10, 32767), (30, 65535)])
    def test_one_led_at_any_current_is_adopted_exactly(self, make_rig, milliamps, level):
        rig = make_rig(PUMP, max_current_ma=32, outputs=A1)
        rig.light.current_ma = milliamps
        rig.news()
        assert rig.make(reset=False, max_current_ma=20).brightness_u16 == level
        assert [" read " in move for move in rig.moves()] == [True] * 4

    @pytest.mark.parametrize("curve", [None, cie1931])
    def test_a_current_above_max_current_stays_until_it_is_set(self, make_rig, curve):
        rig = make_rig(TIED_PUMP, max_current_ma=32)
        rig.light.a.current_ma = 30
        light = rig.make(reset=False, max_current_ma=20, curve=curve)
        light.b.current_ma = 1
        assert (light.a.current_ma, rig.bench.led_ma[0]) == (30, 30)
        assert light.a.brightness == pytest.approx(1, abs=2e-5)

    def test_the_chip_reads_the_highest_of_the_currents_above_max_current(self, make_rig):
        rig = make_rig(TIED_PUMP, max_current_ma=32, outputs=A1 | B1 | C1)
        rig.light.a.current_ma, rig.light.b.current_ma, rig.light.c.current_ma = 25, 30, 22
        assert rig.make(reset=False, max_current_ma=20).current_ma == 30

    def test_an_overloaded_chip_can_be_adopted_and_brought_down(self, make_rig):
        rig = make_rig(TIED_PUMP, build=False, bench={"allow": ["pump-overload"]})
        for register, value in enumerate((49, 49, 49, 0x3F)):
            rig.i2c.writeto(0x66, bytes([register, value]))
        rig.make(reset=False).a.off()
        assert rig.bench.led_ma == (0, 0, 25, 25, 25, 25)

    def test_brightness_comes_back_through_the_curve(self, make_rig):
        rig = make_rig(PUMP, curve=lambda level: level * level // 65535, outputs=A1)
        rig.light.brightness = 0.5
        assert rig.make(reset=False).brightness == pytest.approx(0.5, abs=1e-4)


class TestRefusals:
    @pytest.mark.parametrize(
        ("name", "value", "error", "allowed"),
        [
            ("outputs", 64, ValueError, "an int from 0 to 63"),
            ("outputs", -1, ValueError, "an int from 0 to 63"),
            ("outputs", 3.0, TypeError, "an int"),
            ("max_current_ma", 32.1, ValueError, "a number from 0.5 to 32"),
            ("max_current_ma", 0.4, ValueError, "a number from 0.5 to 32"),
            ("capacitor_uf", 0, ValueError, "a number from 0.1 to 1000"),
            ("i2c", 1, TypeError, "a machine.I2C, busio.I2C or SMBus"),
            ("enable", 15, TypeError, "a Pin or a DigitalInOut"),
        ],
    )
    def test_a_bad_argument_moves_no_wire(self, make_rig, name, value, error, allowed):
        rig = make_rig(PUMP, build=False)
        with pytest.raises(
            error, match=f"^{name} must be {allowed}(,| from 0 to 63,) not {value}$"
        ):
            rig.make(**{name: value})
        assert not rig.moves()

    @pytest.mark.parametrize("outputs", [64, -1, 3.0])
    def test_bad_outputs_are_refused_later_too(self, make_rig, outputs):
        with pytest.raises((TypeError, ValueError), match="outputs must be an int from 0 to 63"):
            make_rig(PUMP).light.outputs = outputs

    @pytest.mark.parametrize("reset", [True, False])
    def test_the_constructor_says_when_nothing_answers(self, make_rig, platform, reset):
        rig = make_rig(PUMP, platform, build=False)
        rig.bench.inject("nack", count=None)
        with pytest.raises(OSError, match=r"BD1606MVV at 0x66: no answer; check .* EN") as raised:
            rig.make(reset=reset)
        assert raised.value.errno == (121 if platform == "linux" else 19)
        assert not rig.high_pins()

    def test_a_timeout_keeps_its_errno_and_names_its_cause(self, make_rig, platform):
        rig = make_rig(PUMP, platform)
        rig.bench.inject("timeout")
        with pytest.raises(OSError, match="timeout; check the pull-ups") as raised:
            rig.light.read_registers()
        assert raised.value.errno == (116 if platform == "circuitpython" else 110)


@both_wirings
@pytest.mark.parametrize(
    "change",
    [
        lambda light: light.c.off(),
        lambda light: light.b.on(),
        lambda light: light.a.fade_to(0, 0.002),
        lambda light: setattr(light.b, "current_ma", 1),
        lambda light: setattr(light, "current_ma", 5),
        lambda light: setattr(light, "outputs", A1 | C2),
        lambda light: setattr(light, "pump_frequency", 250_000),
    ],
    ids=["off", "on", "fade", "light", "all", "outputs", "frequency"],
)
def test_no_call_enables_a_current_that_a_supply_dip_left_undefined(make_rig, hookup, change):
    rig = make_rig(hookup, capacitor_uf=10)
    rig.light.current_ma = 5
    rig.light.b.off()
    rig.bench.inject("supply-dip")
    rig.bench.clear()
    rig.news()
    change(rig.light)
    assert max(rig.peaks()) == 5
    assert list(rig.bench.led_ma) == rig.reported()


class TestOverItsBudget:
    @pytest.fixture
    def rig(self, make_rig):
        rig = make_rig(TIED_PUMP, build=False, bench={"allow": ["pump-overload"]})
        for register in range(4):
            rig.i2c.writeto(0x66, bytes([register, 0x3F]))
        rig.light = rig.make(reset=False, max_current_ma=32)
        return rig

    def test_an_adopted_chip_can_be_read_and_turned_down_by_steps(self, rig):
        assert rig.light.read_registers() == b"\x3f" * 4
        assert rig.light.restore() is False
        rig.light.b.current_ma = 31
        rig.light.a.off()
        assert rig.bench.led_ma == (0, 0, 31, 31, 32, 32)
        rig.light.fade_to(0.5, 0.01)
        assert rig.bench.led_ma == (16,) * 6

    def test_it_is_never_turned_up_or_lit_so_again(self, rig):
        rig.light.b.current_ma = 31
        with pytest.raises(ValueError, match=r"191\.0 mA"):
            rig.light.b.current_ma = 31.5
        rig.light.off()
        with pytest.raises(ValueError, match=r"190\.0 mA"):
            rig.light.on()

    def test_after_a_failure_it_is_not_lit_so_again_either(self, rig):
        rig.bench.inject("nack")
        with pytest.raises(OSError, match="no answer"):
            rig.light.b.current_ma = 31
        with pytest.raises(ValueError, match=r"190\.0 mA"):
            rig.light.b.current_ma = 31
        rig.light.off()
        assert not any(rig.bench.led_ma)


def test_a_second_driver_on_one_chip_is_unseen_until_restore(make_rig):
    rig = make_rig(TIED_PUMP)
    rig.light.current_ma = 5
    rig.make(reset=False).current_ma = 9
    rig.light.current_ma = 5
    assert rig.bench.led_ma == (9,) * 6
    assert rig.light.restore() is True
    assert rig.bench.led_ma == (5,) * 6


def test_currents_fall_first_while_a_pair_is_left_out_too(make_rig):
    rig = make_rig(PUMP, max_current_ma=32, outputs=0x0F)
    rig.light.a.current_ma, rig.light.b.current_ma = 10, 32
    rig.news()
    rig.light.current_ma = 30
    assert rig.moves()[:2] == ["write 01 3b", "write 00 3b"]


def under_a_pulse(make_rig, chosen_ma, passing_ma):
    """The pairs pass through `passing_ma`, after the program chose `chosen_ma` for them."""
    rig = make_rig(PUMP, max_current_ma=32)
    light = rig.light
    light.a.current_ma, light.b.current_ma, light.c.current_ma = chosen_ma
    for lows_ma in ((0, 0, 0), passing_ma):  # by way of dark, to keep the budget
        for pair, low_ma in zip((light.a, light.b, light.c), lows_ma, strict=True):
            pulse(pair, low=low_ma / 32, high=low_ma / 32)
    assert rig.bench.led_ma[::2] == passing_ma
    rig.news()
    return rig


@pytest.mark.parametrize("dip", [False, True])
@pytest.mark.parametrize(
    "chosen_ma", [(32, 0, 0), (0, 32, 28), (30, 0, 30), (0.5, 32, 0), (16, 0, 32), (0, 0, 16.5)]
)
@pytest.mark.parametrize("passing_ma", [(16, 16, 16), (0.5, 29, 29), (0, 29, 0)])
def test_pairs_go_dark_before_others_rise(make_rig, chosen_ma, passing_ma, dip):
    rig = under_a_pulse(make_rig, chosen_ma, passing_ma)
    if dip:
        rig.bench.inject("supply-dip")
        rig.bench.clear()
        rig.bench.advance(0.011)
    rig.light.on()
    assert not rig.bench.violations
    assert rig.bench.led_ma[::2] == chosen_ma


@pytest.mark.parametrize(
    ("passing_ma", "moves"),
    [
        (16, ["write 00 1f", "write 03 03", "write 00 3f"]),
        (0.5, ["write 00 00", "write 03 03", "write 00 3f"]),
        (0, ["write 00 3f", "write 03 03"]),
    ],
)
def test_only_a_lit_pair_waits_to_rise_and_it_keeps_its_current(make_rig, passing_ma, moves):
    rig = under_a_pulse(make_rig, (32, 0, 0), (passing_ma, 16, 16))
    rig.light.on()
    assert rig.moves() == moves


def test_the_least_current_counts_as_lit(make_rig):
    rig = make_rig(PUMP)
    rig.light.a.current_ma = 5
    rig.light.current_ma = 0.5
    assert rig.bench.led_ma == (0.5,) * 6
    rig.light.off()
    rig.light.on()
    assert rig.bench.led_ma == (0.5,) * 6
