"""The processor array, and the compiler of its language. What runs on it is in `programs`."""

from .core import ArrayCore
from .lane import Lane, Loop, Table

__all__ = ["ArrayCore", "Lane", "Loop", "Table"]
