"""Several copies of a core behind one pair of streams."""

from collections.abc import Callable
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream

from ..core import Core
from ..params import Parameter
from ..stream import SkidBuffer
from . import union

COPIES = Parameter("copies", "copies of the core, which take the packets in turn", 1, 64)


class Copies(Core):
    """Deals packets to `copies` equal cores in turn, and collects their answers in the same order.

    `make` returns a new core at each call. The whole has that core's ports, packets and attributes.
    Answers leave through a register slice, which adds `OUTPUT_DELAY` cycles.
    """

    OUTPUT_DELAY = 1

    def __init__(self, make: Callable[[], Core], copies: int) -> None:
        COPIES.check(copies)
        first = make()
        super().__init__(first.input_format, first.output_format, first.counters)
        self.first, self._make = first, make
        self.params = {**first.params, "copies": copies}
        self.probes = first.probes  # a timeline shows the first packet, which the first copy takes
        self.in_flight = copies * first.in_flight
        # Other cores state these for their whole class.
        self.parameters = (*first.parameters, COPIES)  # type: ignore[misc]
        self.statuses = first.statuses  # type: ignore[misc]
        self.fixed_schedule = first.fixed_schedule  # type: ignore[misc]

    def __getattr__(self, name: str) -> Any:
        if "first" not in vars(self):
            raise AttributeError(name)
        return getattr(self.first, name)

    def cycle_bound(self, beats: int) -> int:
        return self.first.cycle_bound(beats) + self.OUTPUT_DELAY

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        cores = [self.first, *(self._make() for _ in range(self.params["copies"] - 1))]
        # A counter belongs to its answer, so it goes through the slice with the beat.
        counted = data.StructLayout({"beat": self.o.payload.shape(), **self.counters})
        m.submodules.out = out = SkidBuffer(stream.Signature(counted))
        dealing = _turn(m, len(cores), self.i.valid & self.i.ready & self.i.p.last, "dealing")
        answering = _turn(m, len(cores), out.i.valid & out.i.ready & out.i.p.beat.last, "answering")

        offers = []
        for number, core in enumerate(cores):
            m.submodules[f"copy{number}"] = core
            m.d.comb += [
                core.i.payload.eq(self.i.payload),
                core.i.valid.eq(self.i.valid & dealing[number]),
                core.o.ready.eq(out.i.ready & answering[number]),
            ]
            offer = Cat(core.o.payload, *(getattr(core, name) for name in self.counters))
            offers.append(Mux(answering[number], offer, 0))
        m.d.comb += [
            self.i.ready.eq((dealing & Cat(core.i.ready for core in cores)).any()),
            out.i.valid.eq((answering & Cat(core.o.valid for core in cores)).any()),
            out.i.payload.eq(union(offers)),
            self.o.valid.eq(out.o.valid),
            self.o.payload.eq(out.o.p.beat),
            out.o.ready.eq(self.o.ready),
            *(getattr(self, name).eq(out.o.p[name]) for name in self.counters),
        ]
        return m


def _turn(m: Module, copies: int, ending: Value, name: str) -> Signal:
    """One bit for each copy. The set one moves on as a packet ends."""
    turn = Signal(copies, init=1, name=name)
    with m.If(ending):
        m.d.sync += turn.eq(turn.rotate_left(1))
    return turn
