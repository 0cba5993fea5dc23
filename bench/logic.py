"""A digest of a core's own Verilog, which says when its stored figures have gone stale.

It leaves out comments, layout, and the names and order of a module's own wires and registers. All
else counts: the names of modules and ports, attributes, and the order of statements.
"""

import re

from graphgate.running.designs import design_of
from graphgate_rtl.core import Core
from graphgate_sim.cache import digest

_STRING = r'"(?:\\.|[^"\\])*"'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*| /\*[^\n]*\*/(;)|/\*.*?\*/", re.DOTALL)
_ATTRIBUTE = r"\(\*[^*()]+\*\)"
_RANGE = r"(?:signed )?(?:\[[^\]]*\] )?"
_PORT = re.compile(rf"\b(?:input|output|inout) (?:wire |reg )?{_RANGE}(\w+)")
# Yosys sorts these by name, and a register's first value goes with them.
_DECLARATION = re.compile(
    rf"(?<= )(?<!put )(?:{_ATTRIBUTE} )*(?:wire|reg|initial(?= \w+ = )) {_RANGE}(\w+)[^;]*;"
)
# A name, unless it is in a string or an attribute, is another module's port, or is a number's end.
_NAME = re.compile(rf"{_STRING}|{_ATTRIBUTE}|(?<![\w.'$])([A-Za-z_]\w*)")


def _canonical(module: str) -> str:
    """Its own names are numbered as the statements come to them."""
    declarations = list(_DECLARATION.finditer(module))
    own = {found[1] for found in declarations} - set(_PORT.findall(module))
    numbers: dict[str, str] = {}

    def renamed(name: re.Match[str]) -> str:
        return numbers.setdefault(name[1], f"#{len(numbers)}#") if name[1] in own else name[0]

    statements = _NAME.sub(renamed, " ".join(_DECLARATION.sub("", module).split()))
    return "\n".join([statements, *sorted(_NAME.sub(renamed, found[0]) for found in declarations)])


def logic_digest(verilog: str) -> str:
    text = " ".join(_COMMENT.sub(lambda found: found[1] or found[2] or " ", verilog).split())
    return digest(map(_canonical, re.split(r"\bendmodule\b", text)))


def logic_of(core: Core) -> str:
    return logic_digest(design_of(core).verilog)
