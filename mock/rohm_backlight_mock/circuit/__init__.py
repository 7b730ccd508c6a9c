"""The one judge: it takes events, and shows each to a chip's board, model and rules."""

from .judge import Circuit, TimeUp

__all__ = ["Circuit", "TimeUp"]
