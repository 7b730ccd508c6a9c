import re

import pytest
from matplotlib.image import imread

from rohm_backlight_mock import Bench
from support.rigs import ANALOG, DRIVER, PUMP
from support.tools import run, system_tool


def decode(path, decoder, annotations):
    command = ("-I", "vcd", "-i", path, "-P", decoder, "-A", annotations)
    lines = run(system_tool("sigrok-cli"), *command).stdout.splitlines()
    return [line.partition(": ")[2] for line in lines]


@pytest.mark.parametrize("hertz", [100_000, 400_000])
def test_sigrok_reads_back_the_same_bytes(make_rig, tmp_path, hertz):
    rig = make_rig(PUMP, i2c={"frequency": hertz})
    rig.light.b.current_ma = 12.5
    rig.i2c.readfrom_mem(0x66, 1, 1)
    rig.bench.inject("nack", byte=2)
    with pytest.raises(OSError, match="no answer"):
        rig.light.off()
    rig.bench.write_vcd(tmp_path / "bus.vcd")
    shown = "i2c=start:repeat-start:stop:nack:address-read:address-write:data-read:data-write"
    words = decode(tmp_path / "bus.vcd", "i2c:scl=SCL:sda=SDA", shown)
    text = " ".join(word for word in words if word not in ("Read", "Write"))
    assert re.sub(r"(Address|Data) (write|read): ", lambda found: found[2][0], text) == (
        "Start w66 w03 w00 Stop Start w66 w01 w18 Stop Start w66 w03 w0C Stop "
        "Start w66 w01 Start repeat r66 r18 NACK Stop Start w66 w03 w00 NACK Stop"
    )


@pytest.mark.parametrize("start", [0, 0.0203])
def test_sigrok_reads_back_the_same_duty(make_rig, tmp_path, start):
    rig = make_rig(DRIVER, pwm={"frequency": 1000})
    for rig.light.brightness in (0.25, 0.6):
        rig.bench.advance(0.02)
    rig.bench.write_vcd(tmp_path / "pwm.vcd", start=start)
    duties = decode(tmp_path / "pwm.vcd", "pwm:data=PWMDRV", "pwm=duty-cycle")
    percent = [round(float(duty.rstrip("%")), 1) for duty in duties]
    assert percent == sorted(percent)
    assert set(percent) == {25, 60}
    assert percent.count(25) == (11 if start else 20)


def test_a_waveform_that_is_too_large_is_refused_with_a_window_that_fits(make_rig, tmp_path):
    rig = make_rig(DRIVER, pwm={"frequency": 10_000})
    rig.light.brightness = 0.5
    rig.bench.advance(3600)
    path = tmp_path / "old.vcd"
    path.write_text("kept")
    with pytest.raises(ValueError, match=r"73,4\d\d,\d+ edges.* start=0, stop=50"):
        rig.bench.write_vcd(path)
    with pytest.raises(ValueError, match="start must come before stop"):
        rig.bench.write_vcd(path, start=5000)
    assert path.read_text() == "kept"
    rig.bench.write_vcd(path, start=1800, stop=1800.001)
    assert path.read_text().count("\n#") == pytest.approx(21, abs=1)
    rig.bench.write_diagram(tmp_path / "hour.png")  # which draws the duty, and no edges


@pytest.mark.parametrize("hookup", [PUMP, DRIVER, ANALOG], ids=str)
def test_a_diagram_names_every_lane(make_rig, tmp_path, hookup):
    rig = make_rig(hookup)
    rig.light.fade_to(1, 1)
    rig.bench.write_diagram(tmp_path / "fade.svg")
    lanes = {PUMP: ["EN", "I2C"], DRIVER: ["RSTB", "PWMDRV", "duty"], ANALOG: ["DAC"]}[hookup]
    text = (tmp_path / "fade.svg").read_text()
    assert [lane for lane in [*lanes, "mean mA"] if f"<!-- {lane} -->" not in text] == []


def test_a_close_view_of_the_bus_shows_its_edges_and_bytes(make_rig, tmp_path):
    rig = make_rig(PUMP)
    rig.bench.write_diagram(tmp_path / "bus.svg", start=0.0003)
    text = (tmp_path / "bus.svg").read_text()
    assert all(f"<!-- {words} -->" in text for words in ("SCL", "SDA", "03 00"))


@pytest.mark.parametrize(("allow", "marked"), [((), True), (["pwm-on-reset"], False)])
def test_a_violation_is_marked_in_red(tmp_path, allow, marked):
    bench = Bench("BD6583MUV", strict=False, allow=allow)
    bench.advance(0.01)
    bench.pwm("RSTB", duty=0.5)
    bench.advance(0.01)
    bench.write_diagram(tmp_path / "wrong.png")
    red, green, blue = imread(tmp_path / "wrong.png")[..., :3].transpose(2, 0, 1)
    assert ((red > 0.7) & (green < 0.1) & (blue < 0.1)).any() == marked


def test_repeated_violations_get_one_label_with_a_count(tmp_path):
    bench = Bench("BD6583MUV", straps={"RSTB": 1, "PWMPOW": 1}, strict=False)
    pwm = bench.pwm("PWMDRV")
    for duty in (9, 20000) * 25:
        pwm.duty_u16(duty)
        bench.advance(0.02)
    bench.write_diagram(tmp_path / "wrong.svg")
    labels = re.findall(r"<!-- (pulse.*) -->", (tmp_path / "wrong.svg").read_text())
    assert labels == ["pulse-too-short (25 times)"]


def test_an_edge_at_time_zero_is_drawn_clear_of_the_axis(tmp_path):
    def tallest_stroke(**options):
        bench = Bench("BD6583MUV", **options)
        if not options:
            bench.pin("RSTB").on()
        bench.advance(0.01)
        bench.write_diagram(tmp_path / "zero.png")
        red, _, blue = imread(tmp_path / "zero.png")[..., :3].transpose(2, 0, 1)
        return ((red < 0.4) & (blue > red + 0.2)).sum(axis=0).max()

    assert tallest_stroke() > tallest_stroke(straps={"RSTB": 1}) + 20
