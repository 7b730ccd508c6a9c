"""The session: virtual time, what puts sleeps, asyncio and threads on it, and their undoing."""

from .session import SESSION
from .time_module import whole

CLOCK = SESSION.clock

__all__ = ["CLOCK", "SESSION", "whole"]
