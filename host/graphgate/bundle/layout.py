"""The C header with the layout of an aligned answer, written from the datasheet's facts."""

from collections.abc import Iterator
from typing import Any

from ..support.wording import counted
from .driver import comment, filled, member_name, parameters, statuses


def files(sheet: dict[str, Any]) -> dict[str, str]:
    """`MODULE.h`, by name."""
    name, packet = sheet["module"], sheet["output"]
    size = f"#define {name.upper()}_RECORD_BYTES {packet['width'] // 8}u"
    parts = {
        "CONSTANTS": [*parameters(sheet), size],
        "STATUSES": statuses(sheet),
        "RECORD": _record(name, packet),
        "GETTERS": _getters(name, packet),
    }
    return {f"{name}.h": filled("layout.h", sheet, parts)}


def _record(module: str, packet: dict[str, Any]) -> Iterator[str]:
    yield comment(f"An answer: {packet['beats']}.")
    yield "typedef struct {"
    spare = packet["width"] // 8
    for field in packet["fields"]:
        size, count = -(-field["width"] * (field["count"] or 1) // 8), field["count"]
        bits = f"{count} x " * bool(count) + counted(field["width"], "bit")
        yield f"    uint8_t {member_name(field)}[{size}];  " + comment(f"{bits}: {field['doc']}")
        spare -= size
    if spare:
        yield f"    uint8_t padding_[{spare}];"
    yield f"}} {module}_record;"


def _getters(module: str, packet: dict[str, Any]) -> Iterator[str]:
    for field in packet["fields"]:
        name, width = member_name(field), field["width"]
        if width <= 64:
            kind = f"uint{32 if width <= 32 else 64}_t"
            index, at = (", unsigned k", f"{width} * k") if field["count"] else ("", 0)
            function = f"{module}_get_{name}(const {module}_record *record{index})"
            yield f"static inline {kind} {function} {{"
            yield f"    return ({kind}){module}_bits(record->{name}, {at}, {width});"
            yield "}"
