"""Memories as hostile as a chip's, in a copy of the exported Verilog that only simulators see.

A simulator starts a memory with zeros, and gives the old word to a read that meets a write. A
chip may start with anything, and where a memory has `no_rw_check` such a read may give anything.
Each of these *hazards* is switched on from the simulator's command line, so that one build serves
to find which of them a core cannot bear.
"""

import re
from dataclasses import dataclass

from graphgate_rtl.export.tidy import OPERAND, PREAMBLE

from .design import TOP, Design

_PRAGMA = re.compile(r"^ */\* verilator lint_.*\n| /\* synthesis .*\*/", re.MULTILINE)
_MODULE = re.compile(r"^module (\w+) \(.*?^endmodule", re.MULTILINE | re.DOTALL)
_MEMORY = re.compile(
    r"^((?:  \(\* .* \*\)\n)*)  reg (?:\[(\d+):0\] )?(\w+) \[(\d+):0\];$", re.MULTILINE
)
_START = r"^  initial (for \({0}__word .*\n.*|begin\n(?:    {0}\[.*\n)+  end)$"
_WRITE = r"^(?: +if \((.*)\)\n)? +{0}\[{1}\](?:\[[\d:]+\])? <= "
_CLOCKED_READ = r"^ +(\w+) <= {0}\[{1}\];$"

# A generator of our own gives the same junk on every simulator. It makes 16 bits in a step.
_JUNK = """
  integer {name}__hazards, {name}__seed, {name}__place;
  reg [31:0] {name}__state;
  reg [{width} + 15:0] {name}__junk;
  task {name}__stir;
    repeat (({width} + 15) / 16) begin
      {name}__state = {name}__state * 32'd1664525 + 32'd1013904223;
      {name}__junk = {name}__junk << 16;
      {name}__junk[15:0] = {name}__state[31:16] ^ {{16{{{name}__seed[0]}}}};
    end
  endtask"""
_HOSTILE_START = """\
  initial begin
    {usual}
    if (!$value$plusargs("hazards=%d", {name}__hazards)) {name}__hazards = 0;
    if (!$value$plusargs("junk=%d", {name}__seed)) {name}__seed = 0;
    {name}__state = ({name}__seed / 2 * 65536 + {number}) * 32'd2654435761;
    if ({name}__hazards > {number})
      for ({name}__place = 0; {name}__place <= {last}; {name}__place = {name}__place + 1) begin
        {name}__stir;
        {name}[{name}__place] = {name}__junk[{width} - 1:0];
      end
  end"""
_HOSTILE_READ = """\
      begin
  {usual}
        if ({name}__hazards > {number} && ({collides})) begin
          {name}__stir;
          {data} <= {name}__junk[{width} - 1:0];
        end
      end"""


@dataclass(frozen=True)
class Hazard:
    """One thing that one memory may do."""

    memory: str
    at_start: bool

    def __str__(self) -> str:
        if self.at_start:
            return f"the memory {self.memory} may start with anything, and a reset leaves it so"
        return f"the memory {self.memory} has no_rw_check, and a word is read while it is written"


class HostileMemories:
    """The hazards of a design. A netlist that stands in for our Verilog has none."""

    def __init__(self, design: Design) -> None:
        self.hazards: list[Hazard] = []
        self._core = design.core
        ours = _PRAGMA.sub("", design.verilog) if PREAMBLE in design.verilog else ""
        self._verilog = _MODULE.sub(self._module, ours)

    def design(self, seed: int, hazards: int) -> Design:
        """With the first so many hazards. An odd seed gives the inverse of the junk before it."""
        plusargs = (f"+hazards={hazards}", f"+junk={seed}")
        return Design(self._core, exporter=lambda *_: self._verilog, plusargs=plusargs)

    def _module(self, module: re.Match[str]) -> str:
        text = module[0]
        path = [part for part in module[1].split("__") if part not in (TOP, "body", "core")]
        for memory in _MEMORY.finditer(module[0]):
            text = self._memory(text, memory, path)
        return text

    def _memory(self, text: str, memory: re.Match[str], path: list[str]) -> str:
        attributes, top_bit, name, last = memory.groups()
        writes = re.findall(_WRITE.format(name, OPERAND), text, re.MULTILINE)
        if not writes:
            return text
        title = ".".join([*path, name])
        facts = {"name": name, "width": int(top_bit or 0) + 1, "last": last}

        def start(usual: re.Match[str]) -> str:
            return _HOSTILE_START.format(**facts, usual=usual[1], number=len(self.hazards))

        def read(usual: re.Match[str]) -> str:
            data, address = usual.groups()
            meetings = (f"({enable or 1}) && {at} == {address}" for enable, at in writes)
            more = {"usual": usual[0], "data": data, "collides": " || ".join(meetings)}
            return _HOSTILE_READ.format(**facts, **more, number=len(self.hazards))

        text = text.replace(memory[0], memory[0] + _JUNK.format(**facts))
        text, starts = re.subn(_START.format(name), start, text, flags=re.MULTILINE)
        assert starts == 1, f"the export gives {title} its first contents in a new way"
        self.hazards.append(Hazard(title, at_start=True))
        if "no_rw_check" in attributes:
            text, reads = re.subn(_CLOCKED_READ.format(name, OPERAND), read, text, flags=re.M)
            self.hazards += [Hazard(title, at_start=False)] * bool(reads)
        return text
