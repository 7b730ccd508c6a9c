"""`design`: the parts to fit around a chip, and the datasheet's limits that they break.

Electrical limits come from the mock's table of parts, and dimming ranges from the drivers.
"""

from .command import design

__all__ = ["design"]
