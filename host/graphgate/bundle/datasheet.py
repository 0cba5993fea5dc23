"""A core's datasheet: the facts as JSON, and the same in Markdown."""

import dataclasses
import inspect
import random
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.export import regmap
from graphgate_rtl.export.bare import BareSearch
from graphgate_rtl.export.camera import BLANK_CYCLES, BLANK_LINES, CameraWrapper
from graphgate_rtl.export.mapped import MappedWrapper
from graphgate_rtl.export.ports import PLAIN
from graphgate_rtl.export.verilog import axis_ports
from graphgate_rtl.export.wrapper import Wrapper
from graphgate_rtl.matrix.dfs import StrongSearch
from graphgate_rtl.packets import PacketFormat

from ..catalogue import Entry
from ..support.wording import counted, settings, table

VERSION = 1

# A comment that begins so is an order to some tool.
_PRAGMA = re.compile(r"^// (?=verilator|synopsys|synthesis|pragma|cadence)", re.I | re.MULTILINE)
_RULES = """\
The ports are AXI4-Stream. One packet in is one problem, and one packet out is its answer. Packets
may follow each other with no reset between, and either side may stall at any beat. After a bad
packet the core answers with its status, and takes the next one. Bits outside the fields are ignored
on input and zero on output."""
_BARE = """\
Strong components by depth-first search (Hochschild, Mayr and Siegel 6.4). The search chooses the
order of the rows, and so keeps only O(n log n) bits. The matrix stays in your own memory, or you
compute each row when it is asked for."""


def facts(
    entry: Entry, core: Core, module: str, version: str, wrapper: Wrapper | None = None
) -> dict[str, Any]:
    pins = wrapper.clocking.ports + wrapper.ports if wrapper else PLAIN.ports + axis_ports(core)
    ports = [(p.name, "input" if p.is_input else "output", p.width, p.doc) for p in pins]
    beats = core.params.get("edges") or getattr(core, "length", None)
    if not beats:
        beats = len(entry.feed.pack(core, next(entry.problem.typical(core, random.Random(0)))))
    longest = core.output_format.most
    sheet = {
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
        "input": _packet((wrapper.core if wrapper else core).input_format),
        "output": _packet((wrapper.core if wrapper else core).output_format),
        "statuses": [
            {"code": int(status), "name": status.name, "meaning": status.meaning}
            for status in sorted((wrapper or core).statuses)
        ],
        "cycle_bound": core.cycle_bound(beats),
        "cycle_bound_beats": beats,
        "cycles_a_further_beat": core.cycle_bound(beats + 1) - core.cycle_bound(beats),
        "longest_answer_beats": longest,
        "fixed_schedule": core.fixed_schedule,
    }
    if isinstance(wrapper, BareSearch):
        return sheet | _bare(wrapper, sheet)
    return sheet | {"bus": _bus(wrapper, longest)} if wrapper else sheet


def _rules(wrapper: Wrapper) -> dict[str, str]:
    return {"input": wrapper.input_rules(), "output": wrapper.output_rules()}


def _bus(wrapper: Wrapper, longest: int | None) -> dict[str, Any]:
    bus: dict[str, Any] = {"name": wrapper.name, "width": wrapper.width, **_rules(wrapper)}
    bus |= {"aligned": wrapper.aligned, "any_size": getattr(wrapper, "any_size", False)}
    bus["longest_answer_bytes"] = longest and wrapper.answer_bytes(longest)
    if isinstance(wrapper, CameraWrapper):
        bus["line_cycles"] = wrapper.line_cycles(wrapper.geometry.columns)
        bus["blank_lines"], bus["blank_cycles"] = BLANK_LINES, BLANK_CYCLES
    if isinstance(wrapper, MappedWrapper):
        bus["map_version"], bus["queue_words"] = regmap.VERSION, regmap.DEPTH
        bus["identity"] = regmap.identity(wrapper.core)
        bus["registers"] = list(map(dataclasses.asdict, regmap.registers(wrapper.core)))
    return bus


def _bare(wrapper: BareSearch, sheet: dict[str, Any]) -> dict[str, Any]:
    """Where the search alone differs from the core around it."""
    return {
        "bare": _rules(wrapper),
        "summary": "strong components, by a search that asks for the rows of a matrix elsewhere",
        "description": _BARE,
        "input": {**sheet["input"], "beats": "One beat for each request: the row i that it named"},
        "cycle_bound": StrongSearch.cycles(wrapper.core.size),
        "cycles_a_further_beat": 0,
    }


def _packet(format: PacketFormat) -> dict[str, Any]:
    fields = [
        {"name": f.name, "offset": offset, "width": f.width, "count": f.count, "doc": f.doc}
        for offset, f in format.placed()
    ]
    return {"width": format.width, "beats": format.beats, "fields": fields}


def header(sheet: dict[str, Any]) -> str:
    """The comment at the top of a file of Verilog or C."""
    command = f"generate {sheet['problem']} --arch {sheet['arch']} {settings(sheet['params'])}"
    if bus := sheet.get("bus"):
        command += f" --bus {bus['name']} --bus-width {bus['width']}"
        command += " --aligned" * bus["aligned"] + " --any-size" * bus["any_size"]
    command += " --bare" * ("bare" in sheet)
    summary = textwrap.fill(
        sheet["summary"].replace("\\", "/") + ".",
        100,
        initial_indent="// ",
        subsequent_indent="// ",
    )
    return (
        f"// Module {sheet['module']}\n//\n{_PRAGMA.sub('// ... ', summary)}\n//\n"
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


def _register_map(bus: dict[str, Any], module: str) -> list[str]:
    registers = [
        [f"{r['offset']:#04x}", r["name"], r["access"], r["doc"]] for r in bus["registers"]
    ]
    flags = [
        [r["name"], f["bit"], f["name"], f["doc"]] for r in bus["registers"] for f in r["flags"]
    ]
    return [
        "## Registers",
        f"Each has 32 bits, and `ID` is {bus['identity']:#010x}. No access ever waits. What cannot "
        "be read gives 0, and a write to what cannot be written does nothing. The C driver in "
        f"`{module}.h` and `{module}.c` does all that follows.",
        table(("offset", "register", "access", "meaning"), registers),
        table(("register", "bit", "flag", "meaning"), flags),
    ]


def _cycles(sheet: dict[str, Any]) -> str:
    if "bare" in sheet:
        return (
            f"Every graph takes exactly {sheet['cycle_bound']} cycles from the first request to "
            "the last label, if each row comes in the cycle after its request and nothing stalls."
        )
    amount = "Every good packet takes exactly" if sheet["fixed_schedule"] else "It takes at most"
    return (
        f"{amount} {sheet['cycle_bound']} cycles from the first beat in to the last beat out, for "
        f"{sheet['cycle_bound_beats']} beats and no stalls. A further beat adds at most "
        f"{sheet['cycles_a_further_beat']}."
    ) + " That is the core alone, without the wrapper and the time on the bus." * ("bus" in sheet)


def _longest(sheet: dict[str, Any]) -> str | None:
    if not (beats := sheet["longest_answer_beats"]):
        return None
    text = f"No answer has more than {counted(beats, 'beat')}."
    if size := sheet.get("bus", {}).get("longest_answer_bytes"):
        text += f" With its status that is {size:,} bytes, which a DMA engine's buffer must hold."
    return text


def markdown(sheet: dict[str, Any]) -> str:
    parameters = _columns(sheet["parameters"], ("name", "value", "doc", "rule"))
    ports = _columns(sheet["ports"], ("name", "direction", "width", "doc"))
    statuses = _columns(sheet["statuses"], ("code", "name", "meaning"))
    wrapper = sheet.get("bus") or sheet.get("bare") or {}
    status_table = table(("status" if wrapper else "`m_axis_tuser`", "name", "meaning"), statuses)
    sections = [
        f"# `{sheet['module']}`",
        f"`{sheet['problem']}`, architecture `{sheet['arch']}`, written by {sheet['generator']}.",
        sheet["description"],
        "## Parameters",
        table(("parameter", "value", "meaning", "may be"), parameters),
        "## Ports",
        table(("port", "direction", "bits", "meaning"), ports),
        None if wrapper else _RULES,
        *(_register_map(wrapper, sheet["module"]) if "registers" in wrapper else ()),
        "## Input packet",
        wrapper.get("input"),
        None if wrapper.get("name") in ("video", "camera") else _layout(sheet["input"]),
        "## Output packet",
        wrapper.get("output"),
        _layout(sheet["output"]),
        _longest(sheet),
        *(("## Status codes", status_table) if statuses else ()),
        "## Cycle bound",
        _cycles(sheet),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"
