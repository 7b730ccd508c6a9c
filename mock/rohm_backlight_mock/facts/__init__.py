"""What the datasheets say, and the checks of what people type about a part.

The models, the rules and the command all take their numbers from here.
"""

from . import parts
from .names import choose, number
from .parts import PARTS, Part, find_part
from .wiring import Wiring, header_name

__all__ = ["PARTS", "Part", "Wiring", "choose", "find_part", "header_name", "number", "parts"]
