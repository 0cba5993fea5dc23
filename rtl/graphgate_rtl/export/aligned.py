"""A core whose answer beats fill whole words of a bus."""

from dataclasses import replace
from typing import Any

from amaranth import Module

from ..core import Core
from ..internals import maybe_unused


class Aligned(Core):
    """`core`, with zeros after each answer beat up to a multiple of `width` bits.

    No beat then shares a word with the next, and so none waits for it. With `both`, the beats of a
    problem are padded too.
    """

    def __init__(self, core: Core, width: int, *, both: bool = False) -> None:
        given = replace(core.input_format, unit=width) if both else core.input_format
        super().__init__(given, replace(core.output_format, unit=width), core.counters)
        maybe_unused(self)
        self.inner, self.params, self.in_flight = core, core.params, core.in_flight
        self.statuses = core.statuses  # type: ignore[misc]

    def cycle_bound(self, beats: int) -> int:
        return self.inner.cycle_bound(beats)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self.inner
        m.d.comb += [
            core.i.valid.eq(self.i.valid),
            core.i.p.data.as_value().eq(self.i.p.data.as_value()),
            core.i.p.last.eq(self.i.p.last),
            self.i.ready.eq(core.i.ready),
            self.o.valid.eq(core.o.valid),
            self.o.p.data.as_value().eq(core.o.p.data.as_value()),
            self.o.p.last.eq(core.o.p.last),
            self.o.p.status.eq(core.o.p.status),
            core.o.ready.eq(self.o.ready),
            *(getattr(self, name).eq(getattr(core, name)) for name in self.counters),
        ]
        return m
