"""Yosys's Verilog, rewritten for the simulators, linters and vendor tools that users run.

Yosys writes one declaration or one operator on each line, which is all that the patterns here
know of Verilog. Strings are set aside meanwhile. Nothing here changes what the logic does, as
tests/formal/test_tidy.py proves.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

from .reserved import RESERVED_WORDS

PREAMBLE = """\
// The rest of this file is generated logic. It waives three of Verilator's warnings, each only on
// the lines that raise it:
//   DECLFILENAME  The modules share one file.
//   UNUSED        Bits that nothing reads: carries, padding, and names kept for waveforms.
//   WIDTH         A shift, a signed operator or a memory's address that relies on Verilog's own
//                 rules for extending and truncating.
"""

_WAKE = "wake"
_TRIGGER = re.compile(r"\\\$auto\$verilog_backend\S+ ")
_ESCAPED = re.compile(r"\\(\S+) ")
_MODULE = re.compile(r"^module (\w+)\(.*?\);\n(.*?)^endmodule\n", re.MULTILINE | re.DOTALL)
_DECLARATION = re.compile(
    r"  (input|output|wire|reg) (signed )?(?:\[(-?\d+):0\] )?(\w+)(?: = (.+))?;"
)
_MEMORY = re.compile(r"^  reg (?:\[\d+:0\] )?(\w+) \[(\d+):0\];$", re.MULTILINE)
_UNCHECKED = re.compile(r"(\(\* no_rw_check = .*\n(?: *\(\*.*\n)*  reg .*);$", re.MULTILINE)
# Quartus does not read Yosys's attribute. It reads this comment, which no other tool does.
_FOR_QUARTUS = '/* synthesis ramstyle = "no_rw_check" */'
_ZERO_MEMORY = re.compile(
    r"^  initial begin\n(?:    (\w+)\[(\d+)\] = (\d+)'[hd]0+;\n)+  end$", re.MULTILINE
)
# Only Yosys reads these, and no tool needs them.
_NOTE = re.compile(r"^ *\(\* (?:enum_\w+|init|full_case) = .* \*\)\n", re.MULTILINE)
# An escaped name may hold a quotation mark.
_STRING_OR_NAME = re.compile(r'"((?:[^"\\\n]|\\.)*)"|\\\S+ ')
_SET_ASIDE = re.compile(r'@(\d+)"')
# Yosys writes a byte above 127 as a negative number of 32 bits.
_HIGH_BYTE = re.compile(r"\\37777777([4-7][0-7]{2})|\\.")
_ASSERTION = re.compile(
    r'^(?: +if \(!.*\)\n +\$write\("(@\d+)"(.*)\);\n)?( +)(?:assert|assume) \((.*)\);$',
    re.MULTILINE,
)
_COVER = re.compile(r"^ +cover \(.*\);\n", re.MULTILINE)
_PRINT = re.compile(r"^( +)\$write\(.*\);$", re.MULTILINE)
_BITS = re.compile(r"(?<![\w'$.])([A-Za-z_]\w*)(?:\[(\d+)(?::(\d+))?\])?|(\d+)'s?[bdh]\w+")
_ASSIGNMENT = re.compile(r" *(?:assign )?(\{.*?\}|\w+(?:\[[\d:]+\])?) <?= (.*)")
OPERAND = r"(\{.*\}|[\w']+(?:\[[\d:]+\])?)"
_ARITHMETIC = re.compile(rf"  assign {OPERAND} = (?:{OPERAND} )?([-+*/%]|[<>]=?|[!=]=) {OPERAND};")
_IMPLICIT = re.compile(r"<<|>>|\$signed")
_INSTANCE = re.compile(r"  (\w+) \w+ \(")
_CONNECTION = re.compile(r"    \.(\w+)\((.*)\),?")


@dataclass
class _Signal:
    name: str
    width: int
    signed: str
    direction: str = ""
    kind: str = "wire"
    initial: str | None = None

    def __str__(self) -> str:
        bits = f"[{self.width - 1}:0] " * (self.width > 1)
        return f"{self.direction} {self.kind} {self.signed}{bits}{self.name}".lstrip()


def tidy(text: str, top: str) -> tuple[str, str]:
    """The new name of the module `top`, which leaves its own free, and the text of all modules."""
    text, strings = _without_strings(text)
    text = _TRIGGER.sub(rf"\\${_WAKE} ", _NOTE.sub("", text))
    plain = plain_names(text, top)
    text = _ESCAPED.sub(lambda match: plain[match[1]], text)
    modules = {name: _Module(name, body) for name, body in _MODULE.findall(text)}
    outputs = {name: module.outputs for name, module in modules.items()}
    inner = f"{top}__body"
    while inner in modules:
        inner += "_"
    modules[top].name = inner
    text = "\n".join([PREAMBLE, *(module.text(outputs) for module in modules.values())])
    text = _UNCHECKED.sub(rf"\1 {_FOR_QUARTUS};", text)
    return inner, _SET_ASIDE.sub(lambda match: f'{strings[int(match[1])]}"', text)


def _without_strings(text: str) -> tuple[str, list[str]]:
    """The text with `"@0"`, `"@1"` and so on for its strings, and what those held."""
    strings: list[str] = []

    def byte(escape: re.Match[str]) -> str:
        return f"\\{int(escape[1], 8) & 0xFF:o}" if escape[1] else escape[0]

    def set_aside(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        strings.append(_HIGH_BYTE.sub(byte, match[1]))
        return f'"@{len(strings) - 1}"'

    return _STRING_OR_NAME.sub(set_aside, text), strings


def plain_names(text: str, top: str) -> dict[str, str]:
    """Ordinary identifiers in place of escaped ones: `\\a.b$1 ` becomes `a__b_1`."""
    taken = set(re.findall(r"\w+", _ESCAPED.sub(" ", text))) | set(RESERVED_WORDS)
    plain = {}
    for name in sorted(set(_ESCAPED.findall(text))):
        word = re.sub(r"\W+", "_", name.replace(".", "__"), flags=re.ASCII)
        if not name.startswith(top):
            word = word.strip("_")
        word = "t" * (not word or word[0].isdigit()) + word
        while word in taken:
            word += "_"
        taken.add(word)
        plain[name] = word
    return plain


def _waived(rule: str, lines: list[str]) -> list[str]:
    if not lines:
        return []
    indent = lines[0][: len(lines[0]) - len(lines[0].lstrip())]
    off, on = (f"{indent}/* verilator lint_{state} {rule} */" for state in ("off", "on"))
    return [off, *lines, on]


class _Module:
    def __init__(self, name: str, body: str) -> None:
        self.name = name
        self.signals: dict[str, _Signal] = {}
        self.statements: list[str] = []
        self.depths = {memory: int(last) + 1 for memory, last in _MEMORY.findall(body)}
        body = _ASSERTION.sub(_stop, _COVER.sub("", _ZERO_MEMORY.sub(_zero_loop, body)))
        for line in _PRINT.sub(_print, body).splitlines():
            if declared := _DECLARATION.fullmatch(line):
                self._declare(*declared.groups())
            else:
                self.statements.append(line)
        self.outputs = {s.name for s in self.signals.values() if s.direction == "output"}

    def _declare(self, word: str, signed: str, top_bit: str, name: str, initial: str) -> None:
        width = int(top_bit or 0) + 1
        if not width and word == "wire" and name not in self.signals:
            return  # Yosys declares a signal of no bits, and never uses it
        signal = self.signals.setdefault(name, _Signal(name, width, signed or ""))
        if word in ("input", "output"):
            signal.direction = word
        else:
            signal.kind, signal.initial = word, initial

    def text(self, outputs: dict[str, set[str]]) -> str:
        """`outputs` names the output ports of every module."""
        read = self._bits_read(outputs)
        ports: tuple[list[str], list[str]] = ([], [])
        inner: tuple[list[str], list[str]] = ([], [])
        for s in self.signals.values():
            spare = s.direction != "output" and read[s.name] != (1 << s.width) - 1
            (ports if s.direction else inner)[spare].append(f"  {s}{',' if s.direction else ';'}")
        if final := ports[1] or ports[0]:
            final[-1] = final[-1].removesuffix(",")
        # Under -g2012 a declaration's initialiser raises no event, so Icarus would never run the
        # `always @*` blocks that wait on `wake`. An `initial` statement does raise one.
        initial = [f"  initial {s.name} = {s.initial};" for s in self.signals.values() if s.initial]
        lines = [
            *_waived("DECLFILENAME", [f"module {self.name} ("]),
            *ports[0],
            *_waived("UNUSED", ports[1]),
            ");",
            *inner[0],
            *_waived("UNUSED", inner[1]),
            *initial,
            *(
                line
                for statement in _with_defaults(self.statements)
                for line in self._sized(statement)
            ),
            "endmodule\n",
        ]
        return "\n".join(lines)

    def _bits_read(self, outputs: dict[str, set[str]]) -> dict[str, int]:
        """For each signal, a mask of the bits that some statement reads."""
        read: dict[str, int] = defaultdict(int)
        driven: set[str] = set()  # the outputs of the instance in hand
        for line in self.statements:
            if instance := _INSTANCE.fullmatch(line):
                driven, line = outputs.get(instance[1], set()), ""
            elif connection := _CONNECTION.fullmatch(line):
                line = "" if connection[1] in driven else connection[2]
            elif assignment := _ASSIGNMENT.fullmatch(line):
                line = assignment[2]
            for name, high, low, _ in _BITS.findall(line):
                if name in self.signals:
                    top = int(high) if high else self.signals[name].width - 1
                    read[name] |= (2 << top) - (1 << int(low or high or 0))
        return read

    def _width(self, operand: str) -> int:
        total = 0
        for name, high, low, constant in _BITS.findall(operand):
            if high:
                total += int(high) - int(low or high) + 1
            else:
                total += int(constant) if constant else self.signals[name].width
        return total

    def _widened(self, operand: str, width: int) -> str:
        missing = width - self._width(operand)
        if not missing:
            return operand
        if operand[0].isdigit():
            return f"{width}{operand[operand.index(chr(39)) :]}"
        return f"{{ {missing}'h0, {operand} }}"

    def _sized(self, line: str) -> list[str]:
        """A statement with its operands as wide as Verilog takes them to be, or else a waiver."""
        if match := _ARITHMETIC.fullmatch(line):
            result, left, operator, right = match.groups()
            width = max(map(self._width, (result, left or "", right)))
            if operator in "+-*/%" and width > self._width(result):
                return _waived("WIDTH", [line])
            first = f"{self._widened(left, width)} " if left else ""
            return [f"  assign {result} = {first}{operator} {self._widened(right, width)};"]
        if _IMPLICIT.search(line) or self._odd_address(line):
            return _waived("WIDTH", [line])
        return [line.replace(" = ! ", " = ~| ")]

    def _odd_address(self, line: str) -> bool:
        for memory, depth in self.depths.items():
            if found := re.search(rf"\b{memory}\[{OPERAND}\]", line):
                address = found[1]
                if not (address.isdigit() or address == f"{memory}__word"):
                    return self._width(address) != max(1, (depth - 1).bit_length())
        return False


def _with_defaults(statements: list[str]) -> list[str]:
    """Every `case` gets a `default`. Its block has given each output a value before."""
    lines: list[str] = []
    has_default: list[bool] = []
    for line in statements:
        word = line.strip()
        if word.startswith("casez ("):
            has_default.append(False)
        elif word.startswith("default:"):
            has_default[-1] = True
        elif word == "endcase" and not has_default.pop():
            lines.append(line.replace("endcase", "  default: ;"))
        lines.append(line)
    return lines


def _zero_loop(match: re.Match[str]) -> str:
    """One loop in place of a line for each word of a memory that starts as zeros.

    The zeros only keep X out of simulations. No core relies on them, and synthesis must not see
    them: Yosys takes minutes to unroll the loop, and Quartus refuses more than 5,000 steps.
    """
    memory, last, width = match.groups()
    if not re.search(rf"^ +{memory}\[.* <= ", match.string, re.MULTILINE):
        return match[0]  # the zeros of a ROM are its contents
    index = f"{memory}__word"
    return _only_simulated(
        f"  integer {index};\n"
        f"  initial for ({index} = 0; {index} <= {last}; {index} = {index} + 1)\n"
        f"    {memory}[{index}] = {width}'d0;"
    )


def _stop(match: re.Match[str]) -> str:
    """An assertion in Verilog-2005, which has no `assert`."""
    message, values, indent, condition = match.groups("")
    return _only_simulated(
        f"{indent}if (!{condition}) begin\n"
        f'{indent}  $display("assertion failed in %m: {message}"{values});\n'
        f"{indent}  $stop;\n{indent}end"
    )


def _print(match: re.Match[str]) -> str:
    """It may be the only statement of an `if`, which synthesis must not find empty."""
    return f"{match[1]}begin\n{_only_simulated(f'  {match[0]}')}\n{match[1]}end"


def _only_simulated(lines: str) -> str:
    """Yosys and Vivado define SYNTHESIS; Quartus does not, and obeys the comments."""
    off, on = (f"  // synthesis translate_{state}" for state in ("off", "on"))
    return f"`ifndef SYNTHESIS\n{off}\n{lines}\n{on}\n`endif"
