"""The cores that take shots."""

from collections.abc import Mapping
from typing import Any

from graphgate_rtl.decoding import TrellisDecoder

from ..feeds.shots import DETECTORS
from ..problems.decode import DECODE
from .entry import Entry
from .makers import Maker


class FromModel(Maker):
    """It imports late, since NumPy takes long to load and most commands never come here."""

    option = "model"

    def keywords(self, params: Mapping[str, Any]) -> dict[str, Any]:
        from ..decoders import settings

        return settings.keywords(params)

    def hash(self, file: Any) -> str:
        from ..readers.shots.models import read_model

        return read_model(file).digest

    def content(self, hash: str) -> Any:
        from ..readers.shots.models import known_model

        return known_model(hash)

    def files(self, hash: str, stem: str) -> dict[str, bytes]:
        return {f"{stem}.dem": self.content(hash).text.encode()}


def _point(model: str, window: int, ages: int, span: int, bits: int, **more: int) -> dict[str, Any]:
    return {"model": model, "window": window, "ages": ages, "span": span, "bits": bits, **more}


ENTRIES = (
    Entry(
        DECODE,
        "trellis",
        TrellisDecoder,
        DETECTORS,
        source="a filter in the sense of HMS 3.2",
        summary="matching among the last few defects, in a known time",
        # With nothing left to choose, these need neither Stim nor PyMatching.
        trials=(
            _point("example:9", 4, 5, 7, 4, lanes=3),
            _point("example:1", 1, 1, 1, 2),
            _point("example:30", 3, 6, 5, 9, lanes=1, pace=4),
            _point("example:40", 7, 9, 30, 6, lanes=64),
        ),
        # What the generator picks for each; the benchmark sees to that.
        measured=(
            _point("surface:7:7:0.003", 9, 14, 82, 7, size=336),
            _point("surface:9:9:0.003", 12, 21, 176, 7, size=720),
        ),
        maker=FromModel(),
    ),
)
