"""Planarity by the left-right criterion of de Fraysseix and Rosenstiehl, after Brandes."""

from .core import LeftRight

__all__ = ["LeftRight"]
