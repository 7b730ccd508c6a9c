"""Virtual time, and what puts sleeps, asyncio and threads on it."""

from .time_module import VIRTUAL, close_circuit, open_circuit, whole
from .virtual import CLOCK

__all__ = ["CLOCK", "VIRTUAL", "close_circuit", "open_circuit", "whole"]
