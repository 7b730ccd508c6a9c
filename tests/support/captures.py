"""Makes captures. A wire is its first level, and the times of its edges in microseconds."""

import zipfile

import numpy as np

STEADY_LOW, STEADY_HIGH = (0, []), (1, [])


def pulses(start, period, high, count):
    return [start + index * period + offset for index in range(count) for offset in (0, high)]


def samples(wire, end, hertz):
    first, edges = wire
    places = np.rint(np.array(edges) * hertz / 1e6)
    return (np.searchsorted(places, np.arange(round(end * hertz / 1e6)), "right") + first) % 2


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def session(wires, end, hertz=1e6):
    """The members of a sigrok session of version 2."""
    packed = sum(samples(wire, end, hertz) << bit for bit, wire in enumerate(wires.values()))
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(wires, 1))
    metadata = (
        f"[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate={hertz:.0f} Hz\n"
        f"{probes}unitsize=1\n"
    )
    return {"version": "2", "metadata": metadata, "logic-1-1": packed.astype(np.uint8).tobytes()}


def changes(wires):
    """The time of each change, from 0, with every wire's level from then on."""
    times = sorted({0, *(time for _, edges in wires.values() for time in edges)})
    columns = [
        (np.searchsorted(edges, times, "right") + first) % 2 for first, edges in wires.values()
    ]
    return list(zip(times, np.transpose(columns).tolist(), strict=True))


def vcd_text(wires, end, comment=""):
    lines = [comment, "$timescale 1 ns $end", "$scope module top $end"]
    lines += [f"$var wire 1 {chr(33 + index)} {name} $end" for index, name in enumerate(wires)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for time, levels in changes(wires):
        values = (f"{level}{chr(33 + index)}" for index, level in enumerate(levels))
        lines.append(f"#{round(time * 1000)} {' '.join(values)}")
    return "\n".join([*lines, f"#{round(end * 1000)}", ""])


def logic_csv(wires, end, origin=0):
    """As Saleae's Logic 2 writes it."""
    rows = changes(wires)
    lines = [",".join(["Time [s]", *wires])]
    for time, levels in [*rows, (end, rows[-1][1])]:
        lines.append(",".join([f"{(time + origin) / 1e6:.9f}", *map(str, levels)]))
    return "\n".join([*lines, ""])


def scope_csv(volts, step=1):
    """As an older Rigol writes it. `volts` holds each channel's samples, `step` us apart."""
    lines = [",".join(["X", *volts, ""]), "Second," + "Volt," * len(volts)]
    for index, row in enumerate(zip(*volts.values(), strict=True)):
        lines.append(f"{index * step / 1e6:.7e}," + "".join(f"{each:.3e}," for each in row))
    return "\n".join([*lines, ""])


class Bus:
    """Draws SCL and SDA. A frame is written as "cc+ 03+ 3f-": each byte and its acknowledge."""

    def __init__(self, hertz=100_000, setup=0.25):
        self.period, self.setup = 1e6 / hertz, setup
        self.time = 0
        self.wires = {"SCL": (1, []), "SDA": (1, [])}

    def _set(self, line, level, periods):
        edges = self.wires[line][1]
        if (len(edges) + 1) % 2 != level:
            edges.append(self.time + periods * self.period)

    def _clock(self, bit):
        self._set("SCL", 0, 0)
        self._set("SDA", bit, 0.5 - self.setup)
        self._set("SCL", 1, 0.5)
        self.time += self.period

    def send(self, time, *frames):
        self.time = time
        for repeated, frame in enumerate(frames):
            if repeated:
                self._clock(1)
            self._set("SDA", 0, 0)
            self.time += self.period / 2
            for word in frame.split():
                for bit in f"{int(word[:2], 16):08b}{int(word[2] == '-')}":
                    self._clock(int(bit))
        self._clock(0)
        self._set("SDA", 1, 0)
        return self

    def clock_once_more(self):
        """Put a spare clock pulse before the last stop."""
        self.time = self.wires["SDA"][1].pop()
        self._clock(0)
        self._set("SDA", 1, 0)
        return self

    def write(self, time, *pairs):
        """Write registers of the BD1606MVV, one after another."""
        for register, value in pairs:
            self.send(time, f"cc+ {register:02x}+ {value:02x}+")
            time = self.time + 2 * self.period
        return self


def rules(findings):
    return {finding.rule for finding in findings}
