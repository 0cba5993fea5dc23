"""The kinds of input. Each has its type, its samples, its reading options, and its way in."""

from .graph import gather
from .image import gather_images

__all__ = ["gather", "gather_images"]
