"""The one interface of every core."""

import inspect
from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ValueLike
from amaranth.lib import fifo, wiring
from amaranth.lib.wiring import In, Out

from .packets import PacketFormat
from .params import Parameter
from .status import Status
from .stream import LengthGuard, SkidBuffer, answers, beats


@dataclass(frozen=True)
class Probe:
    """What one stage or lane does in each cycle: `value` indexes `states`, and 0 means idle."""

    value: Value
    states: tuple[str, ...]


class Core(wiring.Component):
    """A graph core: one packet on `i` is one problem, and one packet on `o` is its answer.

    A subclass lists its `parameters`, takes them by keyword, passes them to `check` first, and then
    calls this constructor with its packet formats.

    Members
    -------
    i : stream of `data` (the layout of `input_format`) and `last`
    o : stream of `data` (the layout of `output_format`), `last` and `status`
    Each name in `counters` is a further output of that width, read with an answer's last beat.
    """

    parameters: ClassVar[tuple[Parameter, ...]] = ()
    #: Those that came after the core's first release. At their defaults, they leave its `ID` alone.
    later_parameters: ClassVar[tuple[str, ...]] = ()
    #: The status codes that the core can give.
    statuses: ClassVar[tuple[Status, ...]] = (Status.OK,)
    #: Whether every good packet takes exactly `cycle_bound` cycles.
    fixed_schedule: ClassVar[bool] = False
    #: The most packets that may have ended on `i` and not yet on `o`.
    in_flight: int = 2

    params: dict[str, Any]

    def __init__(
        self,
        input_format: PacketFormat,
        output_format: PacketFormat,
        counters: dict[str, int] | None = None,
    ) -> None:
        self.input_format = input_format
        self.output_format = output_format
        self.counters = counters or {}
        self.probes: dict[str, Probe] = {}
        super().__init__(
            {
                "i": In(beats(input_format.layout)),
                "o": Out(answers(output_format.layout)),
                **{name: Out(width) for name, width in self.counters.items()},
            }
        )

    def check(self, **values: Any) -> None:
        """Hold `values` to `parameters`, and keep them as `params`."""
        for parameter in self.parameters:
            parameter.check(values[parameter.name])
        self.params = values

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """The parameters that may be left out, with the values that they then take."""
        keywords = inspect.signature(cls.__init__).parameters.values()
        return {k.name: k.default for k in keywords if k.default is not k.empty}

    @property
    def size(self) -> int:
        return self.params["size"]

    def cycle_bound(self, beats: int) -> int:
        """The most cycles from the first beat in to the last beat out, both counted.

        It holds for any packet of at most `beats` beats, good or bad, when neither side stalls.
        An idle core also takes a packet's first beat within this many cycles.
        """
        raise NotImplementedError

    def watch(self, name: str, value: ValueLike, states: tuple[str, ...]) -> None:
        """Give `--timeline` a row. Call it from `elaborate`; it adds nothing to exported RTL."""
        self.probes[name] = Probe(Value.cast(value), states)


class FixedLengthCore(Core):
    """A core whose input packets have a set number of beats.

    The subclass supplies `build`, and sees only packets of the right length. Its answer leaves
    through a register slice, which adds `OUTPUT_DELAY` to its cycle count.
    """

    OUTPUT_DELAY = 1
    in_flight = 4
    statuses: ClassVar[tuple[Status, ...]] = (Status.OK, Status.SHORT, Status.LONG)

    @property
    def length(self) -> int:
        """The number of beats in a good input packet."""
        return self.size

    def build(self, m: Module, i: Any, o: Any) -> None:
        """Add the logic that answers each packet on the stream `i` with one on the stream `o`.

        `o.p.status` may be left at 0. On the last beat, a wrong length takes precedence over it.
        """
        raise NotImplementedError

    def build_cycles(self) -> int:
        """The most cycles from the first beat on `build`'s `i` to the last on its `o`."""
        raise NotImplementedError

    def cycle_bound(self, beats: int) -> int:
        return self.build_cycles() + self.OUTPUT_DELAY + max(0, beats - self.length)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.guard = guard = LengthGuard(self.input_format.layout, self.length)
        m.submodules.lengths = lengths = fifo.SyncFIFO(width=2, depth=self.in_flight)
        m.submodules.out = out = SkidBuffer(answers(self.output_format.layout))
        wiring.connect(m, wiring.flipped(self.i), guard.i)
        wiring.connect(m, out.o, wiring.flipped(self.o))

        answer = answers(self.output_format.layout).create(path=("answer",))
        self.build(m, guard.o, answer)

        # An answer's last beat waits for the verdict on its packet's length.
        free = Signal()
        verdict = Mux(lengths.r_data != Status.OK, lengths.r_data, answer.p.status)
        m.d.comb += [
            guard.room.eq(lengths.w_rdy),
            lengths.w_en.eq(guard.status.valid),
            lengths.w_data.eq(guard.status.p),
            free.eq(~answer.p.last | lengths.r_rdy),
            answer.ready.eq(out.i.ready & free),
            out.i.valid.eq(answer.valid & free),
            out.i.p.data.eq(answer.p.data),
            out.i.p.last.eq(answer.p.last),
            out.i.p.status.eq(Mux(answer.p.last, verdict, Status.OK)),
            lengths.r_en.eq(answer.valid & answer.p.last & out.i.ready),
        ]
        return m
