"""Streams a text file in blocks, so that no line can fill the memory."""

from collections.abc import Callable, Iterator
from typing import TextIO

from ..errors import CaptureError

_BLOCK_CHARACTERS = 1 << 20


class Text:
    def __init__(self, stream: TextIO, on_block: Callable[[], None]) -> None:
        self._stream = stream
        self._on_block = on_block
        self.ends_whole = True  # whether a line end comes last

    def blocks(self, *separators: str) -> Iterator[str]:
        """The text, in blocks that end at one of `separators`."""
        rest = ""
        while block := self._stream.read(_BLOCK_CHARACTERS):
            self._on_block()
            self.ends_whole = block.endswith("\n")
            end = max(map(block.rfind, separators)) + 1
            if end:
                yield rest + block[:end]
                rest = ""
            rest += block[end:]
            if len(rest) > _BLOCK_CHARACTERS:
                raise CaptureError("it has a line of over a million characters, as no capture has")
        if rest:
            yield rest
