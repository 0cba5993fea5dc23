"""A core's datasheet: the facts as JSON, and the same in Markdown."""

import inspect
import random
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.export.ports import PLAIN
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.packets import PacketFormat
from graphgate_rtl.verilog import axis_ports

from ..catalogue import Entry
from ..wording import settings, table

VERSION = 1

_RULES = """\
The ports are AXI4-Stream. One packet in is one problem, and one packet out is its answer. Packets
may follow each other with no reset between, and either side may stall at any beat. After a bad
packet the core answers with its status, and takes the next one. Bits outside the fields are ignored
on input and zero on output."""


def facts(
    entry: Entry, core: Core, module: str, version: str, wrapper: Wrapper | None = None
) -> dict[str, Any]:
    pins = wrapper.clocking.ports + wrapper.ports if wrapper else PLAIN.ports + axis_ports(core)
    ports = [(p.name, "input" if p.is_input else "output", p.width, p.doc) for p in pins]
    beats = core.params.get("edges") or getattr(core, "length", None)
    if not beats:
        beats = len(entry.feed.pack(core, next(entry.problem.typical(core, random.Random(0)))))
    return {
        "version": VERSION,
        "generator": f"graphgate {version}",
        "module": module,
        "problem": entry.problem.name,
        "arch": entry.arch,
        "source": entry.source,
        "summary": f"{entry.problem.summary}: {entry.summary}",
        "description": inspect.getdoc(entry.core),
        "params": dict(core.params),
        "parameters": [
            {"name": p.name, "value": core.params[p.name], "doc": p.doc, "rule": p.rule}
            for p in core.parameters
        ],
        "ports": [dict(zip(("name", "direction", "width", "doc"), p, strict=True)) for p in ports],
        **({"bus": _bus(wrapper)} if wrapper else {}),
        "input": _packet(core.input_format),
        "output": _packet(core.output_format),
        "statuses": [
            {"code": int(status), "name": status.name, "meaning": status.meaning}
            for status in sorted((wrapper or core).statuses)
        ],
        "cycle_bound": core.cycle_bound(beats),
        "cycle_bound_beats": beats,
        "cycles_a_further_beat": core.cycle_bound(beats + 1) - core.cycle_bound(beats),
        "fixed_schedule": core.fixed_schedule,
    }


def _bus(wrapper: Wrapper) -> dict[str, Any]:
    rules = {"input": wrapper.input_rules(), "output": wrapper.output_rules()}
    return {"name": wrapper.name, "width": wrapper.width, **rules}


def _packet(format: PacketFormat) -> dict[str, Any]:
    fields = [
        {"name": f.name, "offset": offset, "width": f.width, "count": f.count, "doc": f.doc}
        for offset, f in format.placed()
    ]
    return {"width": format.width, "beats": format.beats, "fields": fields}


def verilog_header(sheet: dict[str, Any]) -> str:
    command = f"generate {sheet['problem']} --arch {sheet['arch']} {settings(sheet['params'])}"
    if bus := sheet.get("bus"):
        command += f" --bus {bus['name']} --bus-width {bus['width']}"
    summary = textwrap.fill(sheet["summary"], 100, initial_indent="// ", subsequent_indent="// ")
    return (
        f"// {sheet['module']}\n//\n{summary}\n//\n"
        f"// Written by {sheet['generator']}: {command}\n"
        f"// Ports, packets and cycles are in {sheet['module']}.md.\n"
        "// SPDX-License-Identifier: BSD-2-Clause\n\n"
    )


def _columns(records: Iterable[dict[str, Any]], keys: Sequence[str]) -> list[list[object]]:
    return [[record[key] for key in keys] for record in records]


def _layout(packet: dict[str, Any]) -> str:
    """Every bit of a beat, the unused ones too."""
    rows, reached = [], 0
    for field in [*packet["fields"], {"offset": packet["width"]}]:
        if field["offset"] > reached:
            rows.append([f"{field['offset'] - 1}:{reached}", "", "unused"])
        if "name" in field:
            low, width = field["offset"], field["width"]
            reached = low + width * (field["count"] or 1)
            each = f"; element k is the {width} bits from {low} + {width}k" * bool(field["count"])
            rows.append([f"{reached - 1}:{low}", field["name"], field["doc"] + each])
    return f"{packet['beats']}.\n\n{table(('bits', 'field', 'meaning'), rows)}"


def markdown(sheet: dict[str, Any]) -> str:
    amount = "Every good packet takes exactly" if sheet["fixed_schedule"] else "It takes at most"
    parameters = _columns(sheet["parameters"], ("name", "value", "doc", "rule"))
    ports = _columns(sheet["ports"], ("name", "direction", "width", "doc"))
    statuses = _columns(sheet["statuses"], ("code", "name", "meaning"))
    bus = sheet.get("bus")
    sections = [
        f"# `{sheet['module']}`",
        f"`{sheet['problem']}`, architecture `{sheet['arch']}`, written by {sheet['generator']}.",
        sheet["description"],
        "## Parameters",
        table(("parameter", "value", "meaning", "may be"), parameters),
        "## Ports",
        table(("port", "direction", "bits", "meaning"), ports),
        *(() if bus else (_RULES,)),
        "## Input packet",
        bus["input"] if bus else _layout(sheet["input"]),
        "## Output packet",
        *((bus["output"],) if bus else ()),
        _layout(sheet["output"]),
        "## Status codes",
        table(("status" if bus else "`m_axis_tuser`", "name", "meaning"), statuses),
        "## Cycle bound",
        f"{amount} {sheet['cycle_bound']} cycles from the first beat in to the last beat out, for "
        f"{sheet['cycle_bound_beats']} beats and no stalls. A further beat adds at most "
        f"{sheet['cycles_a_further_beat']}."
        + " That is the core alone, without the wrapper and the time on the bus."
        * bool(bus),
    ]
    return "\n\n".join(sections) + "\n"
