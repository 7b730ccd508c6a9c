"""Runs `serve` in a process of its own, with a real socket and real time, on the mock's pins.

Beside the command, that process evaluates each line of its input, with the mock as `bench`,
and answers in JSON. At the end it reports what the wires did.
"""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

from rohm_backlight_mock import Bench, Leds, Signal

WIRES = {
    "BD1606MVV": {"EN": 17},
    "BD6581GU": {"RSTB": 23, "PWMPOW": 24, "PWMDRV": 18},
    "BD6583MUV": {"RSTB": 23, "PWMDRV": 18},
    "BD6586MUV": {"EN1": 23, "EN2": 24, "PWM": 18},
    "BD6592MUV": {"RSTB": 23, "PWMPOW": 18, "VBAT": 25},
}


def hardware(part, wires):
    return ["--part", part, *(f"--wire={pin}={gpio}" for pin, gpio in wires.items())]


class Server:
    """`before` is code that its process runs first, with `bench` and its pins by `gpio(number)`."""

    def __init__(self, path, part, arguments, wires=None, before=""):
        self.path = path
        wires = WIRES[part] if wires is None else wires
        self.control, theirs = socket.socketpair()
        line = ["serve", *map(str, arguments), *hardware(part, wires), "--socket", str(path)]
        job = json.dumps([theirs.fileno(), part, wires, before, line])
        self.process = subprocess.Popen(
            [sys.executable, __file__, job],
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""},  # or each start compiles the mock
            pass_fds=[theirs.fileno()],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        theirs.close()
        self.control.settimeout(60)
        self.answers = self.control.makefile()

    def wait_until_serving(self):
        for line in self.process.stdout:
            if line.startswith("Serving"):
                return self
        raise AssertionError(self.process.stderr.read())

    def ask(self, expression):
        self.control.sendall(expression.encode() + b"\n")
        return json.loads(self.answers.readline())

    def wait_until(self, expression):
        deadline = time.monotonic() + 30
        while not self.ask(expression):
            assert time.monotonic() < deadline, expression
            time.sleep(0.005)

    @property
    def led_ma(self):
        return tuple(round(each, 2) for each in self.ask("bench.led_ma"))

    def end(self, number=signal.SIGTERM):
        """Send a signal, if any. Whatever came before, no rule was broken and it ends dark."""
        if number:
            self.process.send_signal(number)
        stdout, stderr = self.process.communicate(timeout=60)
        report = json.loads(self.answers.readline())
        assert (report["violations"], report["lit"]) == ([], False)
        status = self.process.returncode
        return SimpleNamespace(status=status, stdout=stdout, stderr=stderr, **report)

    def kill(self):
        with self.process:
            self.process.kill()
        self.answers.close()
        self.control.close()


class Timed:
    """A fake of the bench's, whose every use first brings the bench up to the real time."""

    def __init__(self, fake, now):
        vars(self).update(fake=fake, now=now)

    def __getattr__(self, name):
        with self.now():
            found = getattr(self.fake, name)

        def call(*arguments):
            with self.now():
                return found(*arguments)

        return call if callable(found) else found

    def __setattr__(self, name, value):
        with self.now():
            setattr(self.fake, name, value)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass


def main(descriptor, part, wires, before, line):
    unwired = {"EN", "RSTB", "PWMPOW", "PWMDRV", "PWM"}.difference(wires)
    own = {"BD1606MVV": {"EN"}, "BD6586MUV": {"PWM"}}.get(part, {"RSTB", "PWMPOW", "PWMDRV"})
    bench = Bench(part, platform="linux", straps=dict.fromkeys(unwired & own, 1), strict=False)
    lock, clock, made = threading.RLock(), [time.monotonic()], {}

    @contextlib.contextmanager
    def now():
        with lock:
            clock[0], last = time.monotonic(), clock[0]
            bench.advance(clock[0] - last)
            yield

    def gpio(number, frequency=None, duty_cycle=None):
        (name,) = (pin for pin, wired in wires.items() if wired == number)
        if name not in made:
            made[name] = Timed(bench.pwm(name, frequency) if frequency else bench.pin(name), now)
        if frequency:
            made[name].duty_cycle = duty_cycle or 0
            time.sleep(1 / frequency)  # as when a PWM is taken back
        return made[name]

    sys.modules["board"] = SimpleNamespace(**{f"D{number}": number for number in range(28)})
    sys.modules["digitalio"] = SimpleNamespace(DigitalInOut=gpio)
    sys.modules["pwmio"] = SimpleNamespace(PWMOut=gpio)
    sys.modules["smbus2"] = SimpleNamespace(SMBus=lambda number: Timed(bench.i2c(), now))
    from rohm_backlight_cli import pi
    from rohm_backlight_cli.app import app

    pi._SYSFS_PWM = Path(os.devnull)  # not this machine's
    names = {"bench": bench, "gpio": gpio, "os": os, "time": time}
    exec(before, names)
    start, control = len(bench.timeline), socket.socket(fileno=descriptor)

    def events(kind):
        return [event for event in bench.timeline[start:] if isinstance(event, kind)]

    def answer():
        for expression in control.makefile():
            with now():
                control.sendall(json.dumps(eval(expression, names)).encode() + b"\n")

    threading.Thread(target=answer, daemon=True).start()
    try:
        app(line)
    finally:
        with now():
            report = {
                "violations": [str(each) for each in bench.violations],
                "lit": any(bench.led_ma),
                "moves": [str(event) for event in events(Signal)],
                "brightest": [max(event.milliamps) for event in events(Leds)],
                "transfers": len(bench.transfers),
            }
            control.sendall(json.dumps(report).encode() + b"\n")


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
