"""What each chip does with its wires."""

from .base import Model
from .board import Board
from .boost import FourChannel, SixChannel
from .pump import Pump

__all__ = ["FourChannel", "Model", "Pump", "SixChannel", "model_for"]


def model_for(board: Board) -> Model:
    if board.part.has_bus:
        return Pump(board)
    return SixChannel(board) if board.part.has_rstb else FourChannel(board)
