"""A wrapper with the other side of its bus around it: a DMA engine, a CPU, video or a sensor.

The whole has the ports of a core, so every simulator plays packets on it at its full speed.
"""

import enum
from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal, Value

from graphgate_rtl.core import Core
from graphgate_rtl.export import regmap
from graphgate_rtl.export.mapped import MappedWrapper
from graphgate_rtl.export.packer import STATUS_BYTES
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.internals import maybe_unused
from graphgate_rtl.packets import Field, PacketFormat

#: The counter of an answer's beats, which its bytes do not tell if a beat has fewer than four.
BEATS = "answer_beats"
#: The cycles of the core's clock in one of the sensor's.
SENSOR_DIVISOR = 2
# More cycles than any of the masters here takes for a byte.
_CYCLES_PER_BYTE, _SLACK = 4, 1000


class _Access(enum.Enum):
    POLL = 0
    COUNT = 1
    FETCH = 2
    OFFER = 3
    STORE = 4


class Rig(Core):
    """A beat in is a word of the bus, or for frames, the values of the wrapper's pins.

    A sensor keeps those for `repeats` more of its cycles. A beat out is a word of the answer.
    """

    def __init__(self, wrapper: Wrapper) -> None:
        self.wrapper, self.pins = wrapper, {port.name: port.value for port in wrapper.ports}
        #: The beats of the longest packet that the core itself gets.
        self.longest = 1
        settings = [
            name for name in ("threshold", "columns", "rows", "min_area") if name in self.pins
        ]
        self._driven = {
            "video": ["s_axis_tdata", "s_axis_tuser", "s_axis_tlast", *settings],
            "camera": ["pixels", "frame_valid", "line_valid", *settings],
        }.get(wrapper.name, [])
        given = {name: len(self.pins[name]) for name in self._driven}
        given = given | {"repeats": 24} if given else {"data": wrapper.width, "bytes": 8}
        taken = {"data": wrapper.width, "keep": wrapper.width // 8}
        into, out = (
            PacketFormat("", tuple(Field(name, bits, "") for name, bits in fields.items()))
            for fields in (given, taken)
        )
        super().__init__(into, out, {**wrapper.core.counters, BEATS: 32})
        self.params = wrapper.core.params
        maybe_unused(self)

    def cycle_bound(self, beats: int) -> int:
        """Generous: an answer has at most a beat for each cycle of the core's own bound."""
        core = self.wrapper.core
        size = (core.input_format.width + core.output_format.width) // 8
        return _SLACK + _CYCLES_PER_BYTE * size * core.cycle_bound(self.longest)

    def elaborate(self, platform: Any) -> Module:
        m, pins, i, o = Module(), self.pins, self.i, self.o
        m.submodules.wrapper = self.wrapper.module
        self._count(m)
        if isinstance(self.wrapper, MappedWrapper):
            self._as_cpu(m)
            return m
        m.d.comb += [
            o.valid.eq(pins["m_axis_tvalid"]),
            o.p.data.data.eq(pins["m_axis_tdata"]),
            o.p.data.keep.eq(pins.get("m_axis_tkeep", Mux(o.p.last, 2**STATUS_BYTES - 1, -1))),
            o.p.last.eq(pins["m_axis_tlast"]),
            pins["m_axis_tready"].eq(o.ready),
        ]
        if "pclk" in pins:
            self._as_sensor(m)
            return m
        m.d.comb += [pins["s_axis_tvalid"].eq(i.valid), i.ready.eq(pins["s_axis_tready"])]
        m.d.comb += [pins[name].eq(i.p.data[name]) for name in self._driven]
        if not self._driven:
            keep = Cat(i.p.data.bytes > k for k in range(self.wrapper.width // 8))
            m.d.comb += [pins["s_axis_tdata"].eq(i.p.data.data), pins["s_axis_tlast"].eq(i.p.last)]
            if self.wrapper.has_keep:
                m.d.comb += pins["s_axis_tkeep"].eq(keep)
        return m

    def _count(self, m: Module) -> None:
        """An answer's last word may leave in the cycle of its last beat, or later."""
        core, count = self.wrapper.core, Signal(32)
        taken = core.o.valid & core.o.ready
        with m.If(taken):
            m.d.sync += count.eq(Mux(core.o.p.last, 0, count + 1))
        for name in self.counters:
            shown, now = getattr(self, name), count + 1 if name == BEATS else getattr(core, name)
            kept = Signal.like(shown)
            m.d.sync += kept.eq(shown)
            m.d.comb += shown.eq(Mux(taken & core.o.p.last, now, kept))

    def _as_sensor(self, m: Module) -> None:
        """The pins change as `pclk` falls."""
        pclk, repeats = Signal(reset_less=True), Signal.like(self.i.p.data.repeats)
        m.d.sync += pclk.eq(~pclk)
        m.d.comb += [self.pins["pclk"].eq(pclk), self.i.ready.eq(pclk & (repeats == 0))]
        with m.If(self.i.ready & self.i.valid):
            m.d.sync += repeats.eq(self.i.p.data.repeats)
            m.d.sync += [self.pins[name].eq(self.i.p.data[name]) for name in self._driven]
        with m.Elif(pclk & (repeats != 0)):
            m.d.sync += repeats.eq(repeats - 1)

    def _as_cpu(self, m: Module) -> None:
        """It polls `STATUS` before each word, and reads before it writes."""
        i, o, access, offset = self.i, self.o, Signal(_Access), Signal(regmap.ADDRESS_BITS)
        at = {each.name: each.offset for each in regmap.registers(self.wrapper.core)}
        bus = self._wishbone if "wb_cyc" in self.pins else self._axi_lite
        done, word = bus(m, access != _Access.OFFER, access == _Access.STORE, offset)
        flag = {each.name: word[each.bit] for each in regmap.STATUS_FLAGS}
        with m.Switch(access):
            with m.Case(_Access.POLL):
                m.d.comb += offset.eq(at["STATUS"])
                with m.If(done & flag["OUT_READY"]):
                    m.d.sync += access.eq(Mux(flag["DONE"], _Access.COUNT, _Access.FETCH))
                with m.Elif(done & flag["IN_ROOM"] & i.valid):
                    m.d.sync += access.eq(_Access.STORE)
            with m.Case(_Access.COUNT):
                m.d.comb += offset.eq(at["OUT_LEVEL"])
                with m.If(done):
                    m.d.sync += [o.p.last.eq(word == 1), access.eq(_Access.FETCH)]
            with m.Case(_Access.FETCH):
                m.d.comb += offset.eq(at["DATA_OUT"])
                with m.If(done):
                    m.d.sync += [o.p.data.data.eq(word), o.p.data.keep.eq(-1)]
                    m.d.sync += access.eq(_Access.OFFER)
            with m.Case(_Access.OFFER):
                m.d.comb += o.valid.eq(1)
                with m.If(o.ready):
                    m.d.sync += [o.p.last.eq(0), access.eq(_Access.POLL)]
            with m.Case(_Access.STORE):
                last = Array(at[f"LAST_IN{end}"] for end in ("", "_1", "_2", "_3"))
                m.d.comb += offset.eq(Mux(i.p.last, last[i.p.data.bytes[:2]], at["DATA_IN"]))
                with m.If(done):
                    m.d.comb += i.ready.eq(1)
                    m.d.sync += access.eq(_Access.POLL)

    def _wishbone(self, m: Module, asks: Value, writes: Value, offset: Value) -> tuple[Any, Any]:
        """Returns whether the access is done, and the word that it read."""
        driven = {"cyc": asks, "stb": asks, "we": writes, "adr": offset[2:], "sel": -1}
        driven["dat_w"] = self.i.p.data.data
        m.d.comb += [self.pins[f"wb_{name}"].eq(value) for name, value in driven.items()]
        return self.pins["wb_ack"], self.pins["wb_dat_r"]

    def _axi_lite(self, m: Module, asks: Value, writes: Value, offset: Value) -> tuple[Any, Any]:
        pins, is_sent = {k.removeprefix("s_axil_"): pin for k, pin in self.pins.items()}, Signal()
        driven = dict.fromkeys(("awvalid", "wvalid"), asks & writes & ~is_sent)
        driven |= {"arvalid": asks & ~writes & ~is_sent, "awaddr": offset, "araddr": offset}
        driven |= {"wdata": self.i.p.data.data, "wstrb": -1, "bready": 1, "rready": 1}
        m.d.comb += [pins[name].eq(value) for name, value in driven.items()]
        done = pins["bvalid"] | pins["rvalid"]
        is_taken = pins["awready"] | (pins["arvalid"] & pins["arready"])
        m.d.sync += is_sent.eq((is_sent | is_taken) & ~done)
        return done, pins["rdata"]
