"""The blobs of a video stream, in one pass: `frames`, then `steps`, then `tracker`."""

from .core import BlobRuns

__all__ = ["BlobRuns"]
