"""Any core between two streams of bytes: what a DMA engine, or a pair of queues, talks to."""

from typing import Any

from amaranth import Module, Mux
from amaranth.lib import fifo, wiring
from amaranth.lib.wiring import In, Out

from ..core import Core
from ..internals import maybe_unused
from ..params import ParameterError
from ..parts import named
from ..status import Status
from .packer import STATUS_BYTES, Packer, words
from .ports import axis
from .unpacker import Unpacker
from .wrapper import Wrapper


class PackedCore(wiring.Component):
    """A core behind an `Unpacker` and a `Packer`. It gives no beat while `hold` is high."""

    def __init__(self, core: Core, width: int) -> None:
        self.core = core
        maybe_unused(self)
        super().__init__({"i": In(words(width)), "o": Out(words(width)), "hold": In(1)})

    def elaborate(self, platform: Any) -> Module:
        m, core, width = Module(), self.core, len(self.i.p.data)
        m.submodules.unpacker = unpacker = Unpacker(core.input_format.layout, width)
        m.submodules.core = core
        m.submodules.packer = packer = Packer(core.output_format.layout, width)
        wiring.connect(m, wiring.flipped(self.i), unpacker.i)
        wiring.connect(m, packer.o, wiring.flipped(self.o))

        # Whether a packet ended in mid-beat waits here for the last beat of its answer.
        m.submodules.cut = cut = fifo.SyncFIFO(width=1, depth=core.in_flight + 1)
        problem, answer = unpacker.o, packer.i
        may_send = named(m, ~problem.p.last | cut.w_rdy, "may_send")
        may_answer = named(m, ~self.hold & (~core.o.p.last | cut.r_rdy), "may_answer")
        m.d.comb += [
            core.i.valid.eq(problem.valid & may_send),
            core.i.p.data.eq(problem.p.data),
            core.i.p.last.eq(problem.p.last),
            problem.ready.eq(core.i.ready & may_send),
            cut.w_en.eq(problem.valid & problem.p.last & core.i.ready),
            cut.w_data.eq(problem.p.status != Status.OK),
            answer.valid.eq(core.o.valid & may_answer),
            answer.p.data.eq(core.o.p.data),
            answer.p.last.eq(core.o.p.last),
            answer.p.status.eq(Mux(cut.r_data, Status.SHORT, core.o.p.status)),
            core.o.ready.eq(answer.ready & may_answer),
            cut.r_en.eq(answer.valid & answer.ready & answer.p.last),
        ]
        return m


class PackedWrapper(Wrapper):
    """A wrapper around a `PackedCore`."""

    @property
    def statuses(self) -> tuple[Status, ...]:
        return tuple({*self.core.statuses, Status.SHORT})


class StreamWrapper(PackedWrapper):
    """Packets of bytes in and out, as AXI4-Stream with `tkeep`."""

    name = "stream"

    def __init__(self, core: Core, width: int | None = None, *, aligned: bool = False) -> None:
        super().__init__(core, width, aligned=aligned)
        self.module.submodules.packed = packed = PackedCore(self.core, self.width)
        keep = {"tkeep": (packed.i.p.keep, "which bytes of the last word count")}
        if not self.has_keep:
            self.module.d.comb += packed.i.p.keep.eq(-1)
        self.ports += axis(
            "s_axis",
            "one packet of bytes is one problem",
            packed.i,
            tdata=(packed.i.p.data, "the problem's next bytes, lowest first"),
            **(keep if self.has_keep else {}),
            tlast=(packed.i.p.last, "the packet's last word"),
        )
        self.add_word_output(packed.o)

    def input_rules(self) -> str:
        return (
            "A problem is one packet of bytes, lowest first: its beats with no gaps. "
            "`s_axis_tkeep` marks the bytes of the last word, from the lowest up; all other words "
            "are full. A packet that ends in mid-beat gets `SHORT`. Packets may follow each other "
            "with no reset between, and either side may stall at any word. A sender that has no "
            "`tkeep` needs `--bus words`."
        )


class WordsWrapper(StreamWrapper):
    """Packets of whole words in and out, as AXI4-Stream with no `tkeep`."""

    name = "words"
    has_keep = False

    def __init__(self, core: Core, width: int | None = None, *, aligned: bool = True) -> None:
        if width is not None and width % (8 * STATUS_BYTES):
            raise ParameterError(f"the bus words has a multiple of 32 bits, not {width}")
        super().__init__(core, width, aligned=True)

    def input_rules(self) -> str:
        return (
            "A problem is one packet of words. Each beat is padded to whole words, and its lowest "
            "comes first. A packet that ends in mid-beat gets `SHORT`. Packets may follow each "
            "other with no reset between, and either side may stall at any word."
        )

    def output_rules(self) -> str:
        return (
            "An answer leaves as one packet of words: its beats, each padded with zeros to whole "
            "words, and then one word that is the status."
        )
