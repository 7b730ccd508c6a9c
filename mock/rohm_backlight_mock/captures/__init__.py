"""Judges a logic analyser's or an oscilloscope's capture, on the bench's own models and rules.

A reader streams a file into a `Recorder`, which keeps the edges of the probed channels. They are
cleared of spikes, folded into PWMs or decoded as I2C, and replayed on a `Circuit`.
"""

try:
    import numpy  # noqa: F401
except ImportError as error:
    raise ImportError("checking a capture needs numpy: install the `capture` extra") from error

from .checking import check
from .errors import CaptureError
from .result import Verdict

__all__ = ["CaptureError", "Verdict", "check"]
