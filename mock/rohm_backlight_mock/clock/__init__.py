"""Virtual time, and what puts sleeps, asyncio and threads on it."""

from .virtual import CLOCK, VIRTUAL, whole

__all__ = ["CLOCK", "VIRTUAL", "whole"]
