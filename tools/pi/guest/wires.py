"""What reached the header, from the lines that fakepi.c gives the kernel's trace."""

import os
import re
from pathlib import Path

IS_PI_5 = os.environ.get("MODEL") == "5"
_TRACE = Path("/sys/kernel/tracing/trace")
_GPIO_OF_CHANNEL = {"2": "18", "3": "19"} if IS_PI_5 else {"0": "18", "1": "19"}


class Wires:
    def __init__(self) -> None:
        self.levels: dict[str, str] = {}  # by GPIO: "low", "high", "floating" or such as "40%"
        self.registers = [0] * 4
        self.most_ma = 0.0  # that the BD1606MVV drew at any moment of the last `moves()`
        self.lines: list[str] = []  # of the last `moves()`

    @property
    def draw_ma(self) -> float:
        enabled = [bit for bit in range(6) if self.registers[3] >> bit & 1]
        return sum((self.registers[bit // 2] + 1) / 2 for bit in enabled)

    def moves(self) -> list[str]:
        """The changes since the last call, such as "23 high" or "18 40%".

        Blinka has a pin float while it claims it. A pin that floats counts as low, as with the
        manual's pull-downs; `levels` shows whether one was left so.
        """
        self.lines = re.findall(r"wire: (.*)", _TRACE.read_text())
        _TRACE.write_text("")
        moves, self.most_ma = [], self.draw_ma
        for line in self.lines:
            if written := re.fullmatch(r"I2C reg(\d) = (\w+)", line):
                self.registers[int(written[1])] = int(written[2], 16)
                self.most_ma = max(self.most_ma, self.draw_ma)
            elif not line.startswith("I2C"):
                gpio, level = _level(line)
                before, self.levels[gpio] = self.levels.get(gpio, "low"), level
                if _pulled_down(level) != _pulled_down(before):
                    moves.append(f"{gpio} {_pulled_down(level)}")
        return moves

    def assert_dark(self) -> None:
        assert set(self.levels.values()) <= {"low"}, self.levels
        assert not self.draw_ma, self.registers


def _pulled_down(level: str) -> str:
    return "low" if level == "floating" else level


def _level(line: str) -> tuple[str, str]:
    if plain := re.fullmatch(r"GPIO(\d+) (.*)", line):
        # The stand-in has no pin multiplexer. On a Pi, this would take the pin from its PWM.
        assert plain[1] not in _GPIO_OF_CHANNEL.values(), f"GPIO {plain[1]} became a plain pin"
        return plain[1], plain[2].lower().replace("pulled down", "low")
    timer = re.fullmatch(r"PWM(\d) (\d+)/(\d+) ns (on|off)( inversed|)", line)
    assert timer, line
    channel, high_ns, period_ns, running, inversed = timer.groups()
    duty = int(high_ns) / int(period_ns) if running == "on" else 0
    if running == "on" and inversed:
        duty = 1 - duty
    return _GPIO_OF_CHANNEL[channel], {0.0: "low", 1.0: "high"}.get(duty, f"{duty:.0%}")


WIRES = Wires()
