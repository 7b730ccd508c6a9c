"""sigrok's `.sr`: a ZIP of `metadata`, and of samples in one member or in numbered chunks."""

import lzma
import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np

from ..errors import CaptureError, limit_size, quoted
from ..probes import Channel
from ..recorder import Recorder
from .exports import FROM_DSVIEW, FROM_SALEAE, FROM_UNKNOWN
from .rates import Rates, nanoseconds, stated_rates

_BLOCK_SAMPLES = 1 << 18
_MOST_METADATA_BYTES = 1 << 20
_MOST_SAMPLE_BYTES = 128
_FLOAT_BYTES = 4
# All that zipfile raises for a damaged or encrypted archive.
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def read_sigrok(file: BinaryIO, recorder: Recorder, sample_rate: float | None) -> None:
    try:
        with ZipFile(file) as archive:
            _Session(archive, recorder, sample_rate).read()
    except CaptureError:
        raise
    except _DAMAGE as error:
        raise CaptureError("its ZIP archive is truncated or damaged: save it again") from error


def _metadata(archive: ZipFile) -> dict[str, str]:
    """The first device's settings. configparser would misread the indented keys of old files."""
    names = archive.namelist()
    if "meta.json" in names:
        raise CaptureError(f"it is a Saleae .sal, whose format is not published. {FROM_SALEAE}")
    if "header" in names and "metadata" not in names:
        raise CaptureError(f"it is a DSView .dsl. {FROM_DSVIEW}")
    if "metadata" not in names:
        raise CaptureError(f"it is a ZIP archive, but no sigrok session. {FROM_UNKNOWN}")
    if "version" in names:
        with archive.open("version") as member:
            version = member.read(20).decode("ascii", "replace").strip()
        if version not in ("1", "2"):
            raise CaptureError(f"it is of sigrok's version {quoted(version)}; 1 and 2 are known")
    with archive.open("metadata") as member:
        text = member.read(_MOST_METADATA_BYTES).decode("utf-8", "replace")
    device = text.partition("[device 1]")[2].partition("\n[")[0]
    pairs = (line.partition("=") for line in device.splitlines())
    return {key.strip(): value.strip() for key, _, value in pairs}


class _Session:
    def __init__(self, archive: ZipFile, recorder: Recorder, sample_rate: float | None) -> None:
        self.archive = archive
        self.recorder = recorder
        self.settings = _metadata(archive)
        stated = stated_rates(self.settings.get("samplerate", ""))
        self.rate = Rates(stated, sample_rate, recorder.note).needed()
        self.period_ns = self.rate.period_ns
        self.bytes_wanted = self.bytes_read = 0

    def _named(self, kind: str) -> dict[int, str]:
        keys = (re.fullmatch(kind + r"([1-9]\d{0,3})", key) for key in self.settings)
        return {int(key[1]): self.settings[key[0]] for key in keys if key}

    def _members(self, stem: str, unit: int) -> list[ZipInfo]:
        chunks = {}
        for member in self.archive.infolist():
            if match := re.fullmatch(re.escape(stem) + r"(?:-(\d{1,9}))?", member.filename):
                chunks[int(match[1] or 1)] = member
        members = [chunks[number] for number in sorted(chunks)]
        size = sum(member.file_size for member in members)
        if not size or size % unit or max(chunks) != len(chunks):
            raise CaptureError(f"it is truncated: samples of {quoted(stem)} are missing")
        self.bytes_wanted += size
        limit_size(self.bytes_wanted)
        return members

    def read(self) -> None:
        probes, analogs = self._named("probe"), self._named("analog")
        stated = self.settings.get("unitsize", "1")
        unit = int(stated) if re.fullmatch(r"[0-9]{1,3}", stated) else 0
        if not 0 < unit <= _MOST_SAMPLE_BYTES:
            raise CaptureError(f"its metadata is damaged: unitsize is {quoted(stated)}")
        probes = {number: name for number, name in probes.items() if number <= 8 * unit}
        numbers = [*probes, *analogs]
        wanted = self.recorder.open(list(map(Channel, [*probes.values(), *analogs.values()])))

        bits = {channel: numbers[channel] - 1 for channel in wanted if channel < len(probes)}
        stem = self.settings.get("capturefile", "logic-1")
        logic = self._members(stem, unit) if probes and (bits or not wanted) else []
        analog = {
            channel: self._members(f"analog-1-{numbers[channel]}", _FLOAT_BYTES)
            for channel in wanted
            if channel not in bits
        }
        counts = [self._read_logic(logic, unit, bits)] if bits else []
        counts += [self._read_analog(members, channel) for channel, members in analog.items()]
        count = min(counts, default=sum(member.file_size for member in logic) // unit)
        end_ns = nanoseconds(np.array([count]), self.period_ns)[0]
        self.recorder.close(0, int(end_ns), self.period_ns, str(self.rate))

    def _blocks(self, members: list[ZipInfo], unit: int) -> Iterator[bytes]:
        """Whole samples, though a chunk may end in the middle of one."""
        rest = b""
        for info in members:
            with self.archive.open(info) as member:
                while block := member.read(_BLOCK_SAMPLES * unit):
                    self.bytes_read += len(block)
                    self.recorder.progress(self.bytes_read / self.bytes_wanted)
                    block = rest + block
                    whole = len(block) - len(block) % unit
                    rest = block[whole:]
                    if whole:
                        yield block[:whole]

    def _read_logic(self, members: list[ZipInfo], unit: int, bits: dict[int, int]) -> int:
        masks: dict[int, int] = {}  # the wanted bits of each byte of a sample
        for bit in bits.values():
            masks[bit // 8] = masks.get(bit // 8, 0) | 1 << bit % 8
        count = 0
        for block in self._blocks(members, unit):
            samples = np.frombuffer(block, np.uint8).reshape(-1, unit)
            for byte, mask in masks.items():
                column = samples[:, byte] & np.uint8(mask)
                places = np.append(0, np.flatnonzero(column[1:] != column[:-1]) + 1)
                times, values = nanoseconds(places + count, self.period_ns), column[places]
                for channel, bit in bits.items():
                    if bit // 8 == byte:
                        self.recorder.levels(channel, times, values >> bit % 8 & 1)
            count += len(samples)
        return count

    def _read_analog(self, members: list[ZipInfo], channel: int) -> int:
        count = 0
        for block in self._blocks(members, _FLOAT_BYTES):
            volts = np.frombuffer(block, "<f4")
            times = nanoseconds(np.arange(count, count + len(volts)), self.period_ns)
            self.recorder.volts(channel, times, volts)
            count += len(volts)
        return count
