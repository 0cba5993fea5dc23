"""From what a user asks for to all that a decoder is made of."""

import json
import warnings
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from graphgate_rtl.decoding import TrellisDecoder
from graphgate_rtl.decoding.core import check_trellis
from graphgate_rtl.decoding.schedule import fastest_pace
from graphgate_rtl.decoding.tables import Tables
from graphgate_rtl.params import ParameterError
from graphgate_sim import cache, progress

from ..readers.shots.graph import ErrorGraph
from ..readers.shots.models import read_model
from ..support.errors import WeakDecoder
from ..support.wording import counted, settings
from . import tuning
from .gains import Gains

_SAMPLED = ("window", "ages", "span", "bits")
_WHOLE_WINDOW = 8  # up to here, a window that is given has all its states


def keywords(params: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `TrellisDecoder`, from its `parameters`. All but the model may be missing."""
    given = {name: value for name, value in params.items() if value is not None}
    for parameter in TrellisDecoder.parameters:
        if parameter.name in given and not parameter.is_file:
            parameter.check(given[parameter.name])
    graph = read_model(params["model"])
    if given.get("size", graph.detectors) != graph.detectors:
        raise ParameterError(f"size is the model's {graph.detectors:,} detectors; leave it out")
    if window := given.get("window"):
        whole = window * (window + 1) // 2
        given.setdefault("ages", whole if window <= _WHOLE_WINDOW else window + _WHOLE_WINDOW)
        check_trellis(window, given["ages"])
    fixed = tuple((name, given[name]) for name in _SAMPLED if name in given)
    if not len(graph.watched):  # no detector says anything, so the least core is as good as any
        given = {"window": 1, "ages": 1, "span": 1, "bits": 2} | given
    elif len(fixed) < len(_SAMPLED):
        given |= _chosen(graph, fixed)
    window, ages = given["window"], given["ages"]
    return {
        "tables": _tables(graph, given["span"], given["bits"]),
        "window": window,
        "ages": ages,
        "pace": given.get("pace") or fastest_pace(window, ages),
        "lanes": given.get("lanes") or _lanes(graph.detectors),
    }


def _lanes(detectors: int) -> int:
    """Enough that a usual shot's beats take less time than its defects."""
    return 8 if detectors <= 64 else 16 if detectors <= 256 else 32


@lru_cache(maxsize=8)
def _tables(graph: ErrorGraph, span: int, bits: int) -> Tables:
    with progress.step("working out the gains"):
        return Gains(graph, span).tables(bits)


def _chosen(graph: ErrorGraph, fixed: tuple[tuple[str, int], ...]) -> dict[str, int]:
    def build(folder: Path) -> None:
        with progress.step("sampling the model"):
            (folder / "choice.json").write_text(json.dumps(tuning.choose(graph, dict(fixed))))

    method = (source.read_bytes() for source in sorted(Path(__file__).parent.glob("*.py")))
    folder = cache.cached("decoder", [graph.digest, repr(fixed), *method], build)
    choice = tuning.Choice(*json.loads((folder / "choice.json").read_text()))
    chosen = {name: getattr(choice, name) for name in _SAMPLED if name not in dict(fixed)}
    noise = f" at {choice.noise} times the model's noise" * (choice.noise != 1)
    outcome = (
        f"{counted(choice.mistakes, 'mistake')} in {choice.shots:,} random shots{noise}, "
        f"where exact matching makes {choice.matching_mistakes:,}"
    )
    progress.say(f"picked {settings(chosen)}: {outcome}")
    if choice.is_much_worse:
        which = "this core" if fixed else "even the largest core"
        advice = "give it more room, or leave the choice open" if fixed else "use another decoder"
        message = f"{which} is much worse than matching on this model: {outcome}; {advice}"
        warnings.warn(message, WeakDecoder, stacklevel=1)
    return chosen
