"""Writing users' files so that none is ever left half written."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphgate_sim.disks import is_full

from .errors import InputError
from .wording import printable

PathLike = str | os.PathLike[str]


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Report a failure to write `path` as the user's error."""
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"cannot write {printable(os.fspath(path))}: {reason}") from None


@contextmanager
def replacing(path: PathLike, despite: tuple[type[Exception], ...] = ()) -> Iterator[Path]:
    """A new file beside `path`, which takes its place if the block ends well.

    It is made at once, so a bad path is refused before any long work. After one of the errors
    `despite`, what was written takes its place all the same, and the error gets a note of that.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {printable(os.fspath(path))}: it is not a regular file")
    draft = target.with_name(f".graphgate-{os.urandom(6).hex()}{target.suffix}")
    with writing(path):
        draft.touch()
    try:
        yield draft
        with writing(path):
            draft.replace(target)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT) or not is_full(target.parent):
            raise
        raise InputError(f"cannot write {printable(os.fspath(path))}: {error.strerror}") from None
    except despite as error:
        if draft.stat().st_size:
            with writing(path):
                draft.replace(target)
            error.add_note(f"wrote {printable(os.fspath(path))}")
        raise
    finally:
        draft.unlink(missing_ok=True)
