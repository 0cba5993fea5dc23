"""Long steps announce themselves here; whoever calls decides how to show them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

#: It is given what to say of a step: a text, or an object whose `str` changes as the step goes on.
Display = Callable[[object], AbstractContextManager[object]]

_display: ContextVar[Display] = ContextVar("display", default=nullcontext)
_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
_LONG_SECONDS = 90


def step(text: str) -> AbstractContextManager[object]:
    """Mark the enclosed work as a step worth showing."""
    return _display.get()(text)


class _Count:
    def __init__(self, so_far: Callable[[], str]) -> None:
        self._so_far = so_far

    def __str__(self) -> str:
        return self._so_far()


@contextmanager
def counting(so_far: Callable[[], str]) -> Iterator[None]:
    """A step that says how far it has come, in place of the steps within it."""
    with _display.get()(_Count(so_far)), shown_by(nullcontext, _listener.get()):
        yield


def say(text: str) -> None:
    """Tell of a choice that was made for the user."""
    if listener := _listener.get():
        listener(text)


def expect(work: str, seconds: float, quicker: str) -> None:
    """Before `work`: say how long it takes, if that is minutes, and what is `quicker`."""
    if seconds >= _LONG_SECONDS:
        say(f"note: {work} takes about {round(seconds / 60)} minutes; {quicker}")


@contextmanager
def shown_by(display: Display, listener: Callable[[str], object] | None = None) -> Iterator[None]:
    shown, heard = _display.set(display), _listener.set(listener)
    try:
        yield
    finally:
        _display.reset(shown)
        _listener.reset(heard)
