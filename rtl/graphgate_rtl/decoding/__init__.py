"""A decoder for quantum error correction: matching on a trellis."""

from .core import TrellisDecoder

__all__ = ["TrellisDecoder"]
