"""The ports of an exported module, and the top module that shows them."""

import itertools
from dataclasses import dataclass
from typing import Any

from amaranth import Const, Value


@dataclass(frozen=True)
class Port:
    name: str
    is_input: bool
    value: Any
    doc: str
    #: The heading of its interface. Ports of one interface are neighbours in a list.
    group: str = ""
    #: A handshake output, which the top module holds low during a reset.
    low_in_reset: bool = False

    @property
    def width(self) -> int:
        return len(Value.cast(self.value))


@dataclass(frozen=True)
class Clocking:
    """The names of a module's clock and of its synchronous reset."""

    clock: str
    reset: str
    active_low: bool

    @property
    def ports(self) -> list[Port]:
        level, group = "low" if self.active_low else "high", "Clock and reset"
        reset = f"reset: synchronous, active {level}, one cycle"
        return [
            Port(self.clock, True, Const(0, 1), "the clock", group),
            Port(self.reset, True, Const(0, 1), reset, group),
        ]


PLAIN = Clocking("clk", "rst", active_low=False)
AXI = Clocking("aclk", "aresetn", active_low=True)


def axis(prefix: str, title: str, stream: Any, **payload: tuple[Any, str]) -> list[Port]:
    """An AXI4-Stream interface: an input if `prefix` begins with `s_`, and else an output.

    `payload` gives the value and the meaning of `tdata`, and of `tlast` and the like.
    """
    inward = prefix.startswith("s_")
    group = f"AXI4-Stream {'in' if inward else 'out'}: {title}"
    taker = "the core" if inward else "the receiver"
    members: dict[str, tuple[Any, str]] = {
        **{name: payload.pop(name) for name in ("tdata", "tkeep") if name in payload},
        "tvalid": (stream.valid, "the beat is offered"),
        "tready": (stream.ready, f"{taker} takes the beat"),
        **payload,
    }
    driven = "tready" if inward else "tvalid"
    return [
        Port(f"{prefix}_{name}", inward != (name == "tready"), value, doc, group, name == driven)
        for name, (value, doc) in members.items()
    ]


def top_module(name: str, inner: str, clocking: Clocking, ports: list[Port]) -> str:
    """The module that users instantiate: `inner`, with its ports in order and explained."""
    gated = [port.name for port in ports if port.low_in_reset]
    resetting, running = clocking.reset, f"~{clocking.reset}"
    if clocking.active_low:
        resetting, running = running, resetting
    wires = {"clk": clocking.clock, "rst": resetting}
    wires |= {port.name: port.name + "_raw" * port.low_in_reset for port in ports}

    lines = [f"module {name} (", *_port_list([*clocking.ports, *ports]), ");", ""]
    if gated:
        longest = max(map(len, gated))
        lines += [
            "  // Nothing is taken or offered during a reset, so a neighbour may leave it first.",
            *(f"  wire {wires[port]};" for port in gated),
            *(f"  assign {port:{longest}} = {wires[port]} & {running};" for port in gated),
            "",
        ]
    longest = max(map(len, wires))
    connections = ",\n".join(f"    .{port:{longest}} ({wire})" for port, wire in wires.items())
    return "\n".join([*lines, f"  {inner} body (", connections, "  );", "", "endmodule", ""])


def _port_list(ports: list[Port]) -> list[str]:
    ranges = {port.name: f"[{port.width - 1}:0]" * (port.width > 1) for port in ports}
    range_width, name_width = max(map(len, ranges.values())), max(map(len, ranges)) + 1
    lines = []
    for group, members in itertools.groupby(ports, lambda port: port.group):
        lines += ["", f"  // {group}"] if group else [""]
        for port in members:
            kind = (
                f"{'input ' if port.is_input else 'output'} wire {ranges[port.name]:>{range_width}}"
            )
            label = port.name + "," * (port is not ports[-1])
            lines.append(
                f"  {kind} {label:{name_width}}  {'// ' * bool(port.doc)}{port.doc}".rstrip()
            )
    return lines[1:]
