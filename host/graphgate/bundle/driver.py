"""The C driver of a core behind registers, written from its datasheet's facts.

The templates are C in which every public name begins with `core_` or `CORE_`. What depends on the
core's fields stands in place of a line such as `@PACK@`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from importlib import resources
from typing import Any

from graphgate_rtl.export.regmap import WORD_BITS

from ..support.wording import counted, printable
from .datasheet import header

# Of C and C++: a field with such a name gets an underscore after it.
_KEYWORDS = """
and asm auto bool break case catch char class const continue default delete do double else enum
explicit export extern false float for friend goto if inline int long mutable namespace new not
operator or private protected public register restrict return short signed sizeof static struct
switch template this throw true try typedef union unsigned using virtual void volatile while xor
"""


def files(sheet: dict[str, Any]) -> dict[str, str]:
    """`MODULE.h` and `MODULE.c`, by name."""
    name = sheet["module"]
    parts = {
        "CONSTANTS": _constants(sheet),
        "STATUSES": statuses(sheet),
        "BEATS": [*_struct(name, "in", sheet["input"]), "", *_struct(name, "out", sheet["output"])],
        "PACK": _moves(sheet["input"], "excess |= put_bits(words, {at}, {width}, {member});"),
        "UNPACK": _moves(sheet["output"], "{member} = ({kind})get_bits(words, {at}, {width});"),
    }
    return {f"{name}.{suffix}": filled(f"driver.{suffix}", sheet, parts) for suffix in "hc"}


def filled(template: str, sheet: dict[str, Any], parts: Mapping[str, Iterable[str]]) -> str:
    name = sheet["module"]
    names = {"core_module": name, "core_": f"{name}_", "CORE_": f"{name.upper()}_"}
    text = (resources.files(__package__) / "templates" / template).read_text()
    text = re.sub(rf"\b({'|'.join(names)})", lambda match: names[match[0]], text)
    return header(sheet) + re.sub(r"@(\w+)@", lambda match: "\n".join(parts[match[1]]), text)


def comment(text: str) -> str:
    """One line, which no backslash or trigraph at its end joins to the next."""
    return "// " + printable(text).replace("??/", "?? /").rstrip("\\ ")


def _define(sheet: dict[str, Any], name: str, value: object, doc: str) -> str:
    return f"#define {sheet['module'].upper()}_{name.upper()} {value}  {comment(doc)}"


def parameters(sheet: dict[str, Any]) -> Iterator[str]:
    for each in sheet["parameters"]:
        if isinstance(each["value"], int):
            yield _define(sheet, f"PARAM_{each['name']}", each["value"], each["doc"])


def _constants(sheet: dict[str, Any]) -> Iterator[str]:
    bus, define = sheet["bus"], partial(_define, sheet)
    yield from parameters(sheet)
    for side, packet in (("IN", sheet["input"]), ("OUT", sheet["output"])):
        yield define(f"{side}_BYTES", f"{packet['width'] // 8}u", "of a beat")
        yield define(f"{side}_WORDS", f"{_words(packet['width'])}u", "that hold a beat")
    yield define("QUEUE_WORDS", f"{bus['queue_words']}u", "that each queue holds")
    yield define("IDENTITY", f"UINT32_C({bus['identity']:#010x})", "the register ID")
    # A poll takes several cycles of the core's clock, and the queues add a few thousand at most.
    polls = min(sheet["cycle_bound"] + 16 * bus["queue_words"], 2**32 - 1)
    yield define("DEFAULT_TIMEOUT", f"UINT32_C({polls})", "polls; more than the cycle bound")
    yield ""
    yield "// The registers' offsets in bytes, and their flags."
    for register in bus["registers"]:
        yield define(f"REG_{register['name']}", f"{register['offset']:#04x}u", register["doc"])
    for register in bus["registers"]:
        for flag in register["flags"]:
            mask = f"UINT32_C({1 << flag['bit']:#05x})"
            yield define(f"{register['name']}_{flag['name']}", mask, flag["doc"])


def statuses(sheet: dict[str, Any]) -> Iterator[str]:
    for status in sheet["statuses"]:
        name = f"{sheet['module'].upper()}_{status['name']}"
        yield f"    {name} = {status['code']},  {comment(status['meaning'])}"


def _words(bits: int) -> int:
    return -(-bits // WORD_BITS)


def _kind(field: dict[str, Any]) -> str:
    return f"uint{next((bits for bits in (8, 16) if field['width'] <= bits), WORD_BITS)}_t"


def member_name(field: dict[str, Any]) -> str:
    name = re.sub(r"\W|^(?=\d)", "_", field["name"], flags=re.ASCII)
    return name + "_" * (name in _KEYWORDS.split())


def _struct(module: str, side: str, packet: dict[str, Any]) -> Iterator[str]:
    yield comment(f"{'A problem' if side == 'in' else 'An answer'}: {packet['beats']}.")
    yield "typedef struct {"
    for field in packet["fields"]:
        words = _words(field["width"])
        extents = "".join(f"[{n}]" for n in (field["count"], words * (words > 1)) if n)
        doc = comment(f"{counted(field['width'], 'bit')}: {field['doc']}")
        yield f"    {_kind(field)} {member_name(field)}{extents};  {doc}"
    yield f"}} {module}_{side}_beat;"


def _moves(packet: dict[str, Any], statement: str) -> Iterator[str]:
    """`statement` for each word of each field. The elements of an array share a loop."""
    for field in packet["fields"]:
        width, count = field["width"], field["count"]
        if count:
            yield f"    for (unsigned k = 0; k < {count}; k++) {{"
        for word in range(_words(width)):
            member = f"beat->{member_name(field)}{'[k]' * bool(count)}"
            yield "    " * (1 + bool(count)) + statement.format(
                at=f"{field['offset'] + WORD_BITS * word}" + f" + {width} * k" * bool(count),
                width=min(WORD_BITS, width - WORD_BITS * word),
                member=member + f"[{word}]" * (width > WORD_BITS),
                kind=_kind(field),
            )
        if count:
            yield "    }"
