"""Tells a capture's format by its content, and streams it into a recorder."""

import codecs
import io
import re
from pathlib import Path

from ..errors import CaptureError, limit_size
from ..recorder import Recorder
from .exports import FROM_SALEAE, FROM_UNKNOWN
from .sigrok import read_sigrok
from .table import read_table
from .text import Text
from .vcd import read_vcd

_HEAD_BYTES = 8192
_VCD = re.compile(r"^\s*\$(date|version|comment|timescale|scope|var)\s", re.MULTILINE)


def read(path: Path, recorder: Recorder, sample_rate: float | None) -> None:
    """`sample_rate`, in hertz, takes the place of the file's own."""
    if path.exists() and not path.is_file():
        raise CaptureError("it is not a plain file")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        limit_size(size)
        if head.startswith(b"PK"):
            return read_sigrok(file, recorder, sample_rate)
        if head.startswith(b"<SALEAE>"):
            raise CaptureError(f"it is Saleae's binary export. {FROM_SALEAE}")
        encoding = _encoding(head)
        opening = head.decode(encoding, "replace")
        if not opening.strip() and size <= _HEAD_BYTES:
            raise CaptureError("it is empty")
        if re.search("[\0-\x08]", opening):
            raise CaptureError(f"it is in a binary format that is not known. {FROM_UNKNOWN}")
        reader = read_vcd if _VCD.search(opening) else read_table
        with io.TextIOWrapper(file, encoding, "replace") as stream:
            text = Text(stream, lambda: recorder.progress(file.tell() / size))
            return reader(text, recorder, sample_rate)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # a guess, which can touch only the channels' names
    return "utf-8-sig"
