"""A core whose answer beats fill whole words of a bus."""

from dataclasses import replace
from typing import Any

from amaranth import Module
from amaranth.lib import wiring

from ..core import Core
from ..internals import maybe_unused


class Aligned(Core):
    """`core`, with zeros after each answer beat up to a multiple of `width` bits.

    No beat then shares a word with the next, and so none waits for it.
    """

    def __init__(self, core: Core, width: int) -> None:
        super().__init__(core.input_format, replace(core.output_format, unit=width), core.counters)
        maybe_unused(self)
        self.inner, self.params, self.in_flight = core, core.params, core.in_flight
        self.statuses = core.statuses  # type: ignore[misc]

    def cycle_bound(self, beats: int) -> int:
        return self.inner.cycle_bound(beats)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self.inner
        wiring.connect(m, wiring.flipped(self.i), core.i)
        m.d.comb += [
            self.o.valid.eq(core.o.valid),
            self.o.p.data.as_value().eq(core.o.p.data.as_value()),
            self.o.p.last.eq(core.o.p.last),
            self.o.p.status.eq(core.o.p.status),
            core.o.ready.eq(self.o.ready),
            *(getattr(self, name).eq(getattr(core, name)) for name in self.counters),
        ]
        return m
