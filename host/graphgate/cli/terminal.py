"""Notes and progress, on standard error."""

import sys
import threading
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from graphgate_sim import progress

from ..support.errors import WeakDecoder

#: How long a step lasts before it is named: on a terminal, and in a log.
_QUIET_SECONDS = {True: 1.0, False: 10.0}
_LOG_SECONDS = 30


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def note_all(notes: Sequence[Sequence[str]]) -> None:
    """Those of each input of a batch."""
    for text, count in Counter(text for each in notes for text in each).items():
        note(f"note: {text}" + (f" (in {count} of the {len(notes)} inputs)" * (len(notes) > 1)))


@contextmanager
def showing() -> Iterator[None]:
    """Show a command's steps, and once each, its choices and its warnings."""
    once = cache(note)
    with progress.shown_by(show_step, once), warnings.catch_warnings():
        warnings.simplefilter("always", WeakDecoder)
        warnings.showwarning = lambda message, *where, **more: once(f"warning: {message}")
        yield


@contextmanager
def show_step(text: object) -> Iterator[None]:
    """Name a step once it has lasted a while: in place on a terminal, line by line in a log."""
    done, began, live = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def tick() -> None:
        if done.wait(_QUIET_SECONDS[live]):
            return
        while not done.is_set():
            line = f"{text}... {time.monotonic() - began:.0f} s"
            print(f"\r{line}\x1b[K" if live else f"{line}\n", end="", file=sys.stderr, flush=True)
            done.wait(1 if live else _LOG_SECONDS)
        print("\r\x1b[K" * live, end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
