"""The cores that take an image."""

from graphgate_rtl.blobs import BlobRuns

from ..feeds.images import IMAGE
from ..problems.blobs import BLOBS
from .entry import Entry

ENTRIES = (
    Entry(
        BLOBS,
        "runs",
        BlobRuns,
        IMAGE,
        source="a filter in the sense of HMS 3.2",
        summary="one pass over a video stream, with one row's runs and a stack",
        trials=(
            {"size": 13, "height": 7, "pixels": 3},
            {"size": 15, "height": 9, "pixels": 1, "connectivity": 4},
            {"size": 1, "height": 1},
            {"size": 2, "height": 5, "pixels": 8},
            {"size": 70, "height": 12, "pixels": 32},
            {"size": 40, "height": 8, "pixels": 20, "connectivity": 4},
            {"size": 21, "height": 6, "pixels": 5, "depth": 3, "moments": 2},
            {"size": 70, "height": 5, "pixels": 32, "depth": 8, "min_area": 3},
            {"size": 9, "height": 6, "depth": 16, "connectivity": 4},
            {"size": 17, "height": 5, "pixels": 2, "moments": 2},
            {"size": 1, "height": 1, "depth": 2, "moments": 2},
        ),
        measured=(
            {"size": 1920, "height": 1080, "pixels": 1},
            {"size": 1920, "height": 1080, "pixels": 32},
            {"size": 1920, "height": 1080, "pixels": 32, "depth": 8},
            {"size": 1920, "height": 1080, "pixels": 32, "depth": 8, "moments": 2},
        ),
    ),
)
