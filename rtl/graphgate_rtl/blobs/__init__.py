"""The blobs of a video stream, in one pass: `frames`, `sieve`, `steps`, and then `tracker`."""

from .core import BlobRuns

__all__ = ["BlobRuns"]
