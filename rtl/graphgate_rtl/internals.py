"""The private names of Amaranth that we rely on. A new release may move them: mend them here."""

from typing import Any, TypeVar

from amaranth import Elaboratable
from amaranth.back.verilog import _convert_rtlil_text as rtlil_to_verilog
from amaranth.hdl._ast import Concat, Operator, Part, Slice, SwitchValue
from amaranth.hdl._ir import PortDirection, build_netlist
from amaranth.hdl._xfrm import ValueTransformer

__all__ = [
    "Concat",
    "Operator",
    "Part",
    "PortDirection",
    "Slice",
    "SwitchValue",
    "ValueTransformer",
    "driven_bits",
    "ignore_other_resets",
    "maybe_unused",
    "refuse_loops",
    "rtlil_to_verilog",
]

PartT = TypeVar("PartT", bound=Elaboratable)


def maybe_unused(part: PartT) -> PartT:
    """`part`, without Amaranth's warning if it is only asked for its ports or its timing."""
    part._MustUse__silence = True
    return part


def refuse_loops(simulator: Any) -> None:
    """Raise on a combinational loop, on which the simulator would never settle."""
    build_netlist(simulator._design)


def driven_bits(fragment: Any) -> int:
    """Of the signals that a fragment's own statements assign."""
    return sum(len(s) for each in fragment.statements.values() for s in each._lhs_signals())


def ignore_other_resets(fragment: Any) -> Any:
    """`fragment`, whose registers no longer obey their domain's reset or a later inserted one."""
    if "sync" in fragment.statements:
        for register in fragment.statements["sync"]._lhs_signals():
            register._reset_less = True
    for inner, *_ in fragment.subfragments:
        ignore_other_resets(inner)
    return fragment
