"""The board top: a core that answers requests on a UART."""

import json
from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

from graphgate_rtl.core import Core
from graphgate_rtl.parts import named

from ..protocol import DONE, HELLO, PAYLOAD, SERVED, STREAMED, VERSION
from .bytewise import BytewiseCore
from .frames import FrameReceiver, FrameSender
from .uart import UartReceiver, UartSender

# An iCE40's block RAM reads zero for some microseconds after configuration.
_RESET_SECONDS = 20e-6

_PINS = {"rx": In(1, init=1), "tx": Out(1, init=1), "fault": Out(1), "busy": Out(1)}


class BoardTop(wiring.Component):
    """Needs a clock and nothing else: it makes its own reset after configuration.

    `about` goes into the board's description. A busy core's request is answered after
    `patience` cycles at the latest, so that the host can tell it from a dead board. `slots`
    requests can wait for the core; each takes 256 bytes of block RAM.

    Members
    -------
    rx, tx : the serial line
    alive : the reset is over
    busy : a packet is in the core
    fault : the latest frame was damaged
    """

    def __init__(
        self,
        core: Core,
        about: Mapping[str, Any],
        *,
        clock_hz: int,
        divisor: float,
        patience: int,
        slots: int = 2,
    ) -> None:
        description = {
            "protocol": VERSION,
            **about,
            "params": core.params,
            "in_bytes": core.input_format.width // 8,
            "out_bytes": core.output_format.width // 8,
            "counters": list(core.counters),
            "patience": patience,
            "slots": slots,
        }
        text = json.dumps(description, separators=(",", ":")).encode()
        self._server = _Server(core, text, divisor, patience, slots)
        self._reset_cycles = max(2, round(_RESET_SECONDS * clock_hz))
        super().__init__({**_PINS, "alive": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        server = self._server
        waited = Signal(range(self._reset_cycles + 1))
        with m.If(waited == self._reset_cycles):
            m.d.sync += self.alive.eq(1)
        with m.Else():
            m.d.sync += waited.eq(waited + 1)
        m.submodules.server = ResetInserter(~self.alive)(server)
        m.d.comb += [
            server.rx.eq(self.rx),
            self.tx.eq(server.tx),
            self.fault.eq(server.fault),
            self.busy.eq(server.busy),
        ]
        return m


class _Server(wiring.Component):
    """Serves the requests in order.

    A plain request gets one reply, which is kept, and sent again if the request is repeated. A
    streamed one gets replies until its payload has been taken and the core has no more to say.
    """

    def __init__(
        self, core: Core, description: bytes, divisor: float, patience: int, slots: int
    ) -> None:
        self.description, self.patience = description, patience
        self.uart_in, self.uart_out = UartReceiver(divisor), UartSender(divisor)
        self.request, self.reply = FrameReceiver(slots), FrameSender()
        self.core = BytewiseCore(core)

        self.greeted = Signal()
        self.describing = Signal()
        self.place = Signal(range(len(description)))  # in the description
        self.answered = Signal(8)  # the sequence number of the latest request that was served
        self.replies = Signal(8)  # the streamed ones since the hello
        self.done = Signal()  # the reply in hand ends an answer
        super().__init__(_PINS)

    def elaborate(self, platform: Any) -> Module:
        m, request, reply, core = Module(), self.request, self.reply, self.core
        m.submodules.uart_in, m.submodules.uart_out = self.uart_in, self.uart_out
        m.submodules.request, m.submodules.reply = request, reply
        m.submodules.bytewise = ResetInserter(core.resetting)(core)
        wiring.connect(m, self.uart_in.o, request.i)
        wiring.connect(m, reply.o, self.uart_out.i)
        m.d.comb += [
            self.uart_in.rx.eq(self.rx),
            self.tx.eq(self.uart_out.tx),
            self.busy.eq(core.busy),
            core.i.payload.eq(request.o.payload),
        ]
        # In logic: Yosys 0.71 loses a bit of a 7-bit ROM, such as text, in iCE40 block RAM.
        text, attrs = self.description, {"rom_style": "logic"}
        m.submodules.rom = rom = memory.Memory(shape=8, depth=len(text), init=text, attrs=attrs)
        letter, fetched = rom.read_port(), Signal()
        m.d.comb += letter.addr.eq(self.place)
        m.d.sync += [core.resetting.eq(0), fetched.eq(0)]

        streamed = named(m, (request.flags & (STREAMED | HELLO)) == STREAMED, "streamed")
        served = Signal()  # the request in hand needs no further reply
        complaint_due = Signal()
        length = Signal(range(PAYLOAD + 1))
        waited = Signal(range(self.patience + 1))

        with m.FSM():
            with m.State("listen"):
                m.d.sync += Cat(length, waited, self.done).eq(0)
                with m.If(request.hello):
                    m.d.comb += request.greet.eq(1)
                with m.Elif(reply.idle & request.held):
                    self._admit(m, streamed, complaint_due)
                with m.Elif(reply.idle & complaint_due & request.drained):
                    m.d.comb += reply.complain.eq(1)
                    m.d.sync += complaint_due.eq(0)

            with m.State("work"):
                starved = ~self.describing & request.empty & core.i.ready & ~core.o.valid
                m.d.sync += [waited.eq(waited + 1), served.eq(self.done | starved | ~streamed)]
                with m.If(self.done | starved | (length == PAYLOAD) | (waited == self.patience)):
                    m.next = "sequence"
                with m.Elif(self.describing):
                    self._describe(m, letter.data, fetched)
                with m.Else():
                    self._pass_bytes(m)
                m.d.sync += length.eq(length + reply.i.valid)

            with m.State("sequence"):
                m.d.comb += [reply.i.valid.eq(1), reply.i.p.data.eq(request.sequence)]
                with m.If(served):
                    m.d.sync += self.answered.eq(request.sequence)
                m.next = "flags"
            with m.State("flags"):
                stream_flags = Mux(streamed, STREAMED | Mux(served, SERVED, 0), 0)
                m.d.comb += reply.i.valid.eq(1)
                m.d.comb += reply.i.p.data.eq(Mux(self.done, DONE, 0) | stream_flags)
                m.next = "count"
            with m.State("count"):
                m.d.comb += [reply.i.valid.eq(1), reply.i.p.last.eq(1), request.release.eq(served)]
                m.d.comb += reply.i.p.data.eq(Mux(streamed, self.replies, request.taken))
                m.d.sync += self.replies.eq(self.replies + streamed)
                m.next = "listen"

        with m.If(request.damaged | request.dropped):
            m.d.sync += complaint_due.eq(1)
        with m.If(request.damaged):
            m.d.sync += self.fault.eq(1)
        return m

    def _admit(self, m: Module, streamed: Signal, complaint_due: Signal) -> None:
        """Begin work on the request in hand, or let it go."""
        request, reply = self.request, self.reply
        ahead = named(m, (request.sequence - self.answered)[:8], "ahead")
        m.d.sync += self.fault.eq(0)
        with m.If(~streamed):
            m.d.sync += complaint_due.eq(0)
        with m.If(request.flags & HELLO):
            m.d.sync += Cat(self.greeted, self.describing, self.core.resetting).eq(-1)
            m.d.sync += [self.place.eq(0), self.replies.eq(0)]
            m.next = "work"
        with m.Elif(self.greeted & Mux(streamed, ahead == 1, ahead != 0)):
            m.next = "work"
        with m.Else():
            # A streamed request that comes a second time is no news; one after a gap is.
            repeated = (ahead == 0) | ahead[-1]
            m.d.comb += [
                request.release.eq(1),
                reply.again.eq(self.greeted & ~streamed),
                reply.complain.eq(~self.greeted | (streamed & ~repeated)),
            ]
            with m.If(reply.complain):
                m.d.sync += complaint_due.eq(0)

    def _describe(self, m: Module, letter: Signal, fetched: Signal) -> None:
        """A letter of the description in every other cycle."""
        m.d.comb += [self.reply.i.valid.eq(fetched), self.reply.i.p.data.eq(letter)]
        m.d.sync += fetched.eq(~fetched)
        with m.If(fetched & (self.place == len(self.description) - 1)):
            m.d.sync += [self.done.eq(1), self.describing.eq(0)]
        with m.Elif(fetched):
            m.d.sync += self.place.eq(self.place + 1)

    def _pass_bytes(self, m: Module) -> None:
        core, request, reply = self.core, self.request, self.reply
        m.d.comb += [
            core.i.valid.eq(request.o.valid),
            request.o.ready.eq(core.i.ready),
            core.o.ready.eq(1),
            reply.i.valid.eq(core.o.valid),
            reply.i.p.data.eq(core.o.p.data),
        ]
        m.d.sync += self.done.eq(core.o.valid & core.o.p.last)
