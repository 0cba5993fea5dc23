"""Assertions about what a design relies on, for simulations."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from amaranth import Assert, Module
from amaranth.hdl import ValueLike

_CHECKING = ContextVar("checking", default=False)


@contextmanager
def checking() -> Iterator[None]:
    """Designs that are elaborated meanwhile get their assertions.

    Our export hides them from synthesis. Amaranth's own would not, so by default there are none.
    """
    token = _CHECKING.set(True)
    try:
        yield
    finally:
        _CHECKING.reset(token)


def relies_on(m: Module, condition: ValueLike, otherwise: str) -> None:
    """Stop a simulation with the message `otherwise` in a cycle in which `condition` is false."""
    if _CHECKING.get():
        m.d.sync += Assert(condition, otherwise)
