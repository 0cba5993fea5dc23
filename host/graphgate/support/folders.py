"""Writing a set of files into a user's folder, without ever overwriting theirs."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import replacing, writing
from .wording import printable


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Folder:
    """A folder with a `ledger`: a JSON file of the kind `format`, with each file's hash.

    A file is ours to replace or remove only while it has the hash that the ledger gives.
    """

    path: Path
    ledger: str
    format: str

    def _ours(self) -> dict[str, str]:
        try:
            data = (self.path / self.ledger).read_bytes()
            record = json.loads(data)
            if record["format"] == self.format:
                plain = {n: h for n, h in record["files"].items() if Path(n).name == n}
                return {**plain, self.ledger: sha256(data)}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            pass
        return {}

    def _hash(self, name: str) -> str | None:
        file = self.path / name
        if file.is_symlink() or (file.exists() and not file.is_file()):
            return "not a plain file"
        return sha256(file.read_bytes()) if file.exists() else None

    def check(self, names: list[str], coming: Mapping[str, bytes] | None = None) -> None:
        """Refuse a folder in which one of `names` is taken. Call it before any long work."""
        with writing(self.path):
            nearest = next(p for p in (self.path, *self.path.absolute().parents) if p.exists())
            if not nearest.is_dir():
                raise InputError(f"{printable(str(nearest))} is not a folder")
            ours = self._ours()
            for name in [*names, self.ledger]:
                same = sha256(coming[name]) if coming and name in coming else None
                if self._hash(name) not in (None, ours.get(name), same):
                    why = "was changed after" if name in ours else "is not a file that"
                    raise InputError(
                        f"{printable(str(self.path / name))} {why} graphgate wrote"
                        f"{' it' * (name in ours)}; move it, or choose another folder"
                    )

    def write(self, files: Mapping[str, bytes], record: Mapping[str, Any]) -> list[Path]:
        """Write `files`, then `record` as the ledger; all are drafted before any is in place."""
        hashes = {name: sha256(data) for name, data in files.items()}
        ledger = json.dumps({"format": self.format, **record, "files": hashes}, indent=2) + "\n"
        coming = {self.ledger: ledger.encode(), **files}
        self.check(list(files), coming)
        ours = self._ours()
        with writing(self.path), ExitStack() as drafts:
            self.path.mkdir(parents=True, exist_ok=True)
            for name, data in coming.items():
                drafts.enter_context(replacing(self.path / name)).write_bytes(data)
        with writing(self.path):
            for name in ours.keys() - coming.keys():
                if self._hash(name) == ours[name]:
                    (self.path / name).unlink()
        return [self.path / name for name in (*files, self.ledger)]
