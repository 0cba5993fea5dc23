"""The results file. Each measurement is stored as soon as it is made, so a run can be resumed."""

import json
from pathlib import Path
from typing import Any

from filelock import FileLock

from graphgate.support.files import replacing

ROOT = Path(__file__).parent.parent
PATH = ROOT / "bench" / "results.json"
VERSION = 1

Results = dict[str, Any]


def load() -> Results:
    return json.loads(PATH.read_text()) if PATH.exists() else {"version": VERSION}


def store(part: str, key: str, value: Any) -> None:
    """Set one measurement; None removes it."""
    with FileLock(PATH.with_suffix(".lock")):
        results = load()
        stored = results.get(part, {}) | {key: value}
        results[part] = {key: stored[key] for key in sorted(stored) if stored[key] is not None}
        with replacing(PATH) as draft:
            draft.write_text(json.dumps(results, indent=1) + "\n")
