"""The stored figures, in bench/results/PART/SUBJECT.json.

A figure is stored as soon as it is made, so a run can be resumed, and it stays until it is measured
again. A file holds one subject, such as a core, so that work on two of them does not collide.
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from graphgate.support.files import replacing

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "bench" / "results"

Results = dict[str, Any]


def _read(path: Path) -> Results:
    return json.loads(path.read_text()) if path.exists() else {}


def _write(path: Path, figures: Results) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(json.dumps(dict(sorted(figures.items())), indent=1) + "\n")


def load(part: str, subject: str = "*") -> Results:
    """The figures of one subject of a part, or of all, by their keys."""
    files = sorted((FOLDER / part).glob(f"{subject}.json"))
    return {key: value for path in files for key, value in _read(path).items()}


def store(part: str, subject: str, key: str, value: Any) -> None:
    path = FOLDER / part / (re.sub(r"\W+", "-", subject) + ".json")
    _write(path, _read(path) | {key: value})


def keep_only(part: str, keys: Iterable[str]) -> None:
    """Forget what the benchmark no longer has."""
    wanted = set(keys)
    for path in (FOLDER / part).glob("*.json"):
        stored = _read(path)
        if not stored.keys() & wanted:
            path.unlink()
        elif stored.keys() - wanted:
            _write(path, {key: stored[key] for key in stored.keys() & wanted})
