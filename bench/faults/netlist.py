"""A netlist with planted faults, as AND gates and inverters, and the miters made from it.

As in the AIGER format, a *literal* is twice a node's number, plus 1 if it is inverted.
"""

import re
from collections.abc import Collection
from functools import reduce
from pathlib import Path

from graphgate_boards.toolchain import Toolchain

from .planting import BROKEN

FALSE, TRUE = 0, 1

# What is undefined is settled here, once, so that both sides of a miter agree on it.
_TO_GATES = (
    "read_rtlil faulty.il; memory -nordff; setundef -zero -init -undriven; techmap; "
    "opt -fast -nodffe -nosdff; dffunmap; aigmap; opt_clean -purge; "
    "write_aiger -ascii -zinit -symbols faulty.aag"
)


class _Gates:
    """Builds no gate twice, so the two sides of a miter share all that a fault cannot reach."""

    def __init__(self, inputs: int, registers: int) -> None:
        self._inputs, self._first = inputs, 1 + inputs + registers
        self._made: dict[tuple[int, int], int] = {}

    def both(self, a: int, b: int) -> int:
        low, high = sorted((a, b))
        if low in (FALSE, high ^ 1):
            return FALSE
        if low in (TRUE, high):
            return high
        return self._made.setdefault((low, high), 2 * (self._first + len(self._made)))

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def differ(self, a: int, b: int) -> int:
        return self.either(self.both(a, b ^ 1), self.both(a ^ 1, b))

    def aiger(self, following: list[int], outputs: list[int]) -> bytes:
        """The binary format, in which a gate is two differences, at seven bits per byte."""
        gates = len(self._made)
        head = (
            f"aig {self._first - 1 + gates} {self._inputs} {len(following)} {len(outputs)} {gates}"
        )
        text = bytearray("".join(f"{line}\n" for line in (head, *following, *outputs)).encode())
        for (low, high), gate in self._made.items():
            for number in (gate - high, high - low):
                while number > 0x7F:
                    text.append(number & 0x7F | 0x80)
                    number >>= 7
                text.append(number)
        return bytes(text)


class Netlist:
    """`folder` has `faulty.il`, whose input `fault` switches each fault on; 0 is none."""

    def __init__(self, folder: Path) -> None:
        Toolchain().run(["yosys", "-q", "-p", _TO_GATES], folder)
        text = (folder / "faulty.aag").read_text()
        lines = iter(text.splitlines())
        inputs, self.registers, outputs, self._gates = (
            [[*map(int, next(lines).split())] for _ in range(int(count))]
            for count in next(lines).split()[2:6]
        )
        names = dict(re.findall(r"^([io]\d+) (\S+)", text, re.MULTILINE))
        #: The name of the word that each register is a bit of, where it has one.
        self.words = {int(k): name for k, name in re.findall(r"^l(\d+) ([^\s[]+)", text, re.M)}
        self._flags = {*map(int, re.findall(rf"^l(\d+) .*{BROKEN}", text, re.MULTILINE))}
        self._inputs = {names[f"i{k}"]: literal for k, [literal] in enumerate(inputs)}
        self._outputs = {names[f"o{k}"]: literal for k, [literal] in enumerate(outputs)}

    def miter(self, fault: int, own: Collection[int]) -> tuple[bytes, list[int]]:
        """The netlist with and without `fault`, on the same inputs, as an AIGER file.

        The faulty side has its `own` copies of some registers, and borrows the others. Output 0
        says that the ports differ. Each further one says that a borrowed register would, and the
        list names those registers. If no output is ever high, the fault changes no port for as long
        as the side without it keeps the core's assertions.
        """
        count, first = len(self.registers), 1 + len(self._inputs)
        gates = _Gates(len(self._inputs), count + len(own))
        state = [2 * (first + k) for k in range(count)]
        copies = {k: 2 * (first + count + place) for place, k in enumerate(own)}
        good, good_ports = self._copy(gates, 0, state)
        bad, bad_ports = self._copy(gates, fault, [copies.get(*pair) for pair in enumerate(state)])

        on_beat = good_ports["m_axis_tvalid"]
        on_last = gates.both(on_beat, good_ports["m_axis_tlast"])
        counts = {"s_axis_tready": TRUE, "m_axis_tvalid": TRUE}
        counts |= {"m_axis_tdata": on_beat, "m_axis_tlast": on_beat}
        shows = FALSE
        for name, port in good_ports.items():
            matters = counts.get(name.partition("[")[0], on_last)
            shows = gates.either(shows, gates.both(matters, gates.differ(port, bad_ports[name])))
        borrowed = sorted({*range(count)} - copies.keys() - self._flags)
        watched = [k for k in borrowed if good[k] != bad[k]]
        is_sound = reduce(gates.both, (good[k] ^ 1 for k in sorted(self._flags)), TRUE)
        differences = [shows, *(gates.differ(good[k], bad[k]) for k in watched)]
        outputs = [gates.both(is_sound, difference) for difference in differences]
        return gates.aiger([*good, *(bad[k] for k in own)], outputs), watched

    def _copy(
        self, gates: _Gates, fault: int, state: list[int]
    ) -> tuple[list[int], dict[str, int]]:
        """The next state, and the outputs."""
        nodes = {0: FALSE}
        for place, (name, literal) in enumerate(self._inputs.items()):
            bit = re.fullmatch(r"fault\[(\d+)\]", name)
            nodes[literal >> 1] = fault >> int(bit[1]) & 1 if bit else 2 * (1 + place)
        nodes |= {now >> 1: new for (now, *_), new in zip(self.registers, state, strict=True)}

        def copied(literal: int) -> int:
            return nodes[literal >> 1] ^ literal & 1

        for gate, a, b in self._gates:
            nodes[gate >> 1] = gates.both(copied(a), copied(b))
        following = [copied(register[1]) for register in self.registers]
        return following, {name: copied(literal) for name, literal in self._outputs.items()}
