"""What a core on the array did: the counts of its work, and its tables after each round."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth import Shape
from amaranth.lib import data

from graphgate_rtl.params import bits_for_index
from graphgate_rtl.pram.observed import Observed, WritePort
from graphgate_sim.monitor import Reply

from ..support.errors import InputError

VERSION = 1
#: The values in all the tables of all the rounds of a trace.
MOST_VALUES = 50_000_000

#: For each table and column, the value of each record; None where none was written.
Tables = dict[str, dict[str, list[int | None]]]


def work_of(observed: Observed, counters: Mapping[str, int]) -> dict[str, Any]:
    phases = {name: counters[f"phase{k}"] for k, name in enumerate(observed.phases)}
    counts = {name: counters[name] for name in ("reads", "writes", "stalls")}
    return {**counts, "phases": {name: cycles for name, cycles in phases.items() if cycles}}


@dataclass(frozen=True)
class Trace:
    """The tables as the first round begins, after each round, and as the answer leaves."""

    start: Tables
    rounds: list[Tables]
    end: Tables

    def write(self, path: Path, facts: Mapping[str, Any]) -> None:
        moments = {"start": {"tables": self.start}, "end": {"tables": self.end}}
        rounds = [{"tables": tables} for tables in self.rounds]
        with path.open("w") as file:
            file.write(json.dumps({"version": VERSION, **facts, **moments, "rounds": rounds}))
            file.write("\n")


def trace_of(observed: Observed, reply: Reply) -> Trace:
    """Replay the writes that the simulation logged at the memories' ports."""
    own = sum(bits_for_index(len(probe.states)) for probe in observed.core.probes.values())
    memories = _Memories(observed)
    start, rounds, before = None, [], 0
    for _, activity in reply.activity:
        log = activity >> own
        if log == before:  # only one of the core's own probes has changed
            continue
        before, begins, ends = log, log >> 1 & 1, log >> 2 & 1
        memories.write(log >> 3)
        if begins:
            start = memories.tables()
        if ends:
            rounds.append(memories.tables())
            values = sum(len(column) for table in rounds[-1].values() for column in table.values())
            if values * reply.counters["rounds"] > MOST_VALUES:
                raise InputError(
                    f"a trace of {reply.counters['rounds']:,} rounds of {values:,} values is over "
                    f"the limit of {MOST_VALUES:,}; take a smaller input, or more --lanes"
                )
    end = memories.tables()
    return Trace(end if start is None else start, rounds, end)


class _Memories:
    def __init__(self, observed: Observed) -> None:
        self._ports, self._bank_bits = observed.ports, (observed.core.lanes - 1).bit_length()
        self._columns: Tables = {}
        for port in self._ports:
            table = self._columns.setdefault(port.store.name, {})
            for column in port.columns:
                table |= {name: [] for name, _ in _values(column, _shape(port, column), 0)}

    def write(self, log: int) -> None:
        for port in self._ports:
            if log & 1:
                row = log >> 1 & (1 << port.row_bits) - 1
                self._write(port, self._address(row, port.bank), log >> 1 + port.row_bits)
            log >>= 1 + port.row_bits + port.word_bits
            if not log:
                return

    def _address(self, row: int, bank: int) -> int:
        """A record's bank is the XOR of its address's digits."""
        bits, rest = self._bank_bits, row
        while bits and rest:
            bank, rest = bank ^ rest & (1 << bits) - 1, rest >> bits
        return row << bits | bank

    def _write(self, port: WritePort, address: int, word: int) -> None:
        table = self._columns[port.store.name]
        for column in port.columns:
            shape = _shape(port, column)
            for name, value in _values(column, shape, word):
                table[name] += [None] * (address + 1 - len(table[name]))
                table[name][address] = value
            word >>= Shape.cast(shape).width

    def tables(self) -> Tables:
        """A table's columns all reach as far as its last record that was written."""
        copies = {}
        for name, table in self._columns.items():
            length = max(map(len, table.values()))
            copies[name] = {key: own + [None] * (length - len(own)) for key, own in table.items()}
        return copies


def _shape(port: WritePort, column: str) -> Any:
    return port.store.layout[column].shape


def _values(name: str, shape: Any, bits: int) -> Iterator[tuple[str, int | None]]:
    """A struct's members are columns of their own, and a pointer is its cell or None."""
    if not isinstance(shape, data.StructLayout):
        plain = Shape.cast(shape)
        sign = plain.signed << plain.width >> 1
        yield name, (bits & (1 << plain.width) - 1 ^ sign) - sign
    elif list(shape.members) == ["cell", "valid"]:
        width = shape["cell"].width
        yield name, bits & (1 << width) - 1 if bits >> width & 1 else None
    else:
        for member, field in shape:
            yield from _values(f"{name}.{member}", field.shape, bits >> field.offset)
