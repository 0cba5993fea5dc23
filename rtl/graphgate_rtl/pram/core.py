"""The core around a program: packets in, the array, and packets out."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar

from amaranth import Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, fifo

from ..core import Core
from ..packets import PacketFormat
from ..params import Parameter, ParameterError, size_up_to
from ..parts import delay, union
from ..parts.records import packed
from ..status import Status
from .controller import Controller
from .lane import Lane, Loop, Table
from .network import Network
from .overlap import READ_LATENCY
from .processor import Processor
from .program import Program
from .statements import Answer

MOST_CELLS = 1 << 16
#: Up to this many lanes go with any size; more only with a size of at most `LANES.high`.
_USUAL_LANES = 16
_QUEUE = 8
#: From the last read of `send` until the core takes beats again: the read, the queue, the state
#: that waits for the answer to leave, and `clearing`.
_CLOSING = READ_LATENCY + 3

LANES = Parameter("lanes", "the number of processors; above 16, for sizes up to 64", 1, 64)
SEED = Parameter("seed", "seeds the lanes' random bits; the answer is right for any", 0, 2**32 - 1)


def log2_up(number: int) -> int:
    return (number - 1).bit_length()


@contextmanager
def _stream(p: Lane, *, most: int) -> Iterator[Loop]:
    """A loop of one state, in which lane 0 alone moves a beat."""
    with p.loop(most=most) as loop:
        loop.block.streams = p.script.alone = True
        yield loop
        p.script.alone = False


class ArrayCore(Core):
    """A core that is a `program` on the processor array.

    The program is called once for each lane. It begins with `receive` and ends with `send`.
    A refused packet is answered with one beat of zeros and its status.
    """

    parameters: ClassVar[tuple[Parameter, ...]] = (size_up_to(MOST_CELLS), LANES)

    def __init__(self, input_format: PacketFormat, output_format: PacketFormat) -> None:
        if self.lanes > _USUAL_LANES and self.size > LANES.high:
            raise ParameterError(
                f"lanes must be at most {_USUAL_LANES} where size is above {LANES.high}, "
                f"not {self.lanes}"
            )
        super().__init__(input_format, output_format, {"rounds": 32})
        self._room = Signal(name="room")

    @property
    def lanes(self) -> int:
        return self.params["lanes"]

    def program(self, p: Lane) -> None:
        raise NotImplementedError

    def receive(self, p: Lane, table: Table, record: Callable[[Any], Mapping[str, Any]]) -> Signal:
        """Write `record(beat)` to `table` for each beat, and return the number of beats.

        `record` may call `p.fail`, and must take no more than one state.
        """
        count = p.shared("count", range(table.length + 1))
        with self.beats(p) as beat:
            self.append(p, table, count, lambda: record(beat))
        return count

    @contextmanager
    def beats(self, p: Lane) -> Iterator[Any]:
        """In place of `receive`, for a packet that fills several tables: a block of one state."""
        with _stream(p, most=0) as receiving:
            with p.when(self.i.valid & (p.number == 0)):
                yield self.i.p.data
            receiving.again(~(self.i.valid & self.i.p.last))

    def append(
        self, p: Lane, table: Table, count: Signal, record: Callable[[], Mapping[str, Any]]
    ) -> None:
        """Within `beats`: write `record()` behind the `count` records of `table`, or refuse."""
        p.fail(Status.FULL, count == table.length)
        with p.when(count != table.length):
            table.write(count, **record())
            p.set(count, count + 1)

    def send(
        self, p: Lane, table: Table, count: Any, beat: Callable[[Any], Mapping[str, Any]]
    ) -> None:
        """Answer with the fields `beat(record)` for the first `count` records of `table`."""
        if isinstance(count, int) and not 1 <= count <= table.length:
            raise ValueError(f"`send` takes a count from 1 to {table.length}, not {count}")
        p.phase("send")
        sent = p.shared("sent", range(table.length))
        last = sent + 1 == count
        with _stream(p, most=table.length) as sending:
            sending.again(~(self._room & last))
            with p.when(self._room & (p.number == 0)):
                record = table.read(sent)
                p.set(sent, sent + 1)
        given = beat(record)
        if missing := [f.name for f in self.output_format.fields if f.name not in given]:
            raise KeyError(f"the `beat` of `send` lacks the field {missing[0]!r}")
        fields = {f.name: packed(f.bits, given[f.name]) for f in self.output_format.fields}
        p.script.add(Answer(guard=p.script.guard, fields=fields, last=last))

    def _compiled(self) -> Program:
        """Our cores count rounds in just enough bits for their `round_bound`. A user's subclass
        may change the algorithm and not that bound, so it counts in all 32."""
        is_ours = type(self).__module__.startswith(f"{__package__}.")
        round_bound = getattr(self, "round_bound", None) if is_ours else None
        return Program(self.program, self.lanes, round_bound() if round_bound else None)

    @cached_property
    def _program_cycles(self) -> int:
        return self._compiled().bound

    def cycle_bound(self, beats: int) -> int:
        return beats + self._program_cycles + _CLOSING

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        program = self._compiled()
        traces = program.traces()
        m.submodules.controller = controller = Controller(program, traces)
        network = Network(program, controller.at)
        #: Once elaborated, for a simulation that looks inside.
        self.parts = program, controller, network
        # A failure can leave lanes queued at a bank, and they must not stall the next packet.
        m.submodules.network = ResetInserter(controller.clearing)(network)
        for number, trace in enumerate(traces):
            m.submodules[f"lane{number}"] = Processor(
                trace, controller, network, number=number, seed=self.params.get("seed", 0)
            )
        m.d.comb += [
            controller.go.eq(network.go),
            self.i.ready.eq(controller.at[0]),
            self.rounds.eq(program.lanes[0].rounds),
        ]
        self._output(m, controller, controller.at[program.states - 1], traces[0].answer)
        self._probes(controller, network, program.phases)
        return m

    def _output(self, m: Module, controller: Controller, sending: Value, answer: Any) -> None:
        """Lane 0 reads for beat after beat, while the queue has room for those on the way."""
        o, fields = self.o, data.StructLayout({f.name: f.bits for f in self.output_format.fields})
        entry = data.StructLayout({"last": 1, "fields": fields})
        m.submodules.queue = queue = fifo.SyncFIFO(width=entry.size, depth=_QUEUE)
        asking = sending & self._room & controller.go & ~controller.failed
        arriving = delay(m, asking, READ_LATENCY, "arriving", reset=True)
        last = delay(m, answer.last, READ_LATENCY, "arriving_last")
        beat = packed(entry, {"last": last, "fields": answer.fields})
        head = entry(queue.r_data)
        m.d.sync += self._room.eq(queue.level < _QUEUE - READ_LATENCY - 1)
        m.d.comb += [
            queue.w_en.eq(arriving | controller.refusing),
            queue.w_data.eq(Mux(controller.refusing, packed(entry, {"last": 1}), beat)),
            queue.r_en.eq(o.ready),
            o.valid.eq(queue.r_rdy),
            o.p.last.eq(head.last),
            *(o.p.data[name].eq(head.fields[name]) for name, _ in fields),
            o.p.status.eq(controller.status),
            controller.answered.eq(o.valid & o.ready & o.p.last),
        ]

    def _probes(self, controller: Controller, network: Network, phases: dict[int, str]) -> None:
        at, names = controller.at, ("idle", *dict.fromkeys(phases.values()))
        starts = [*phases, len(at)]
        phase = union(
            Mux(at[start:end].any(), names.index(phases[start]), 0)
            for start, end in itertools.pairwise(starts)
        )
        self.watch("phase", phase, names)
        doing = Mux(network.concurrent, 2, ~network.go)
        self.watch("network", doing, ("idle", "bank conflict", "concurrent access"))
        for number in range(self.lanes):
            self.watch(f"lane {number}", network.pending(number), ("idle", "access"))
