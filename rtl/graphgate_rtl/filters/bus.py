"""Connected components with little communication: Hochschild, Mayr and Siegel 2.4."""

import operator
from functools import reduce
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..checks import relies_on
from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import delay, first_one, named, union
from ..parts.contest import Contest, steps_for
from ..parts.rows import count_rows
from ..parts.sequencer import Sequencer, Step, length
from ..parts.words import Words, everyone, when


class LinkLists:
    """Each processor's sorted list of names. An entry's top bit says that it is in use.

    Early processors need less. The names of processor v are at most v, and only the first v + 1
    rows can lengthen its list. Entry s is filled by a tree of 2^s - 1 growth events, as in the
    paper's proof of the bound, and each of those takes a row of its own.
    """

    def __init__(self, size: int, depth: int) -> None:
        self._size, bits = size, bits_for_index(size)
        self.entries = [Words.registers(size, bits + 1, f"link{s}_") for s in range(depth)]
        owners = (self._from(max(s, 2**s - 2)) for s in range(depth))
        names = [self._from(1 << b) for b in range(bits)]
        #: For each entry, the bits that can be set. Synthesis drops the others.
        self._needed = [Words(Const(own & bit, size) for bit in (*names, own)) for own in owners]

    def _from(self, first: int) -> int:
        """The mask of processor `first` and those after it."""
        return (1 << self._size) - (1 << min(first, self._size))

    def counts(self) -> Words:
        """The lists' lengths: bit b flips at every 2^b-th entry in use."""
        used = [entry.planes[-1] for entry in self.entries]
        strides = (1 << b for b in range(len(used).bit_length()))
        return Words(reduce(operator.xor, used[stride - 1 :: stride]) for stride in strides)

    def is_longest(self, one: Value, among: Value) -> Value:
        """Whether no list of the mask `among` is longer than that of `one`."""
        used = (entry.planes[-1] for entry in self.entries)
        return Cat((plane & one).any() | ~(plane & among).any() for plane in used).all()

    def update(
        self, m: Module, name: Value, *, delete: Value, insert: Value, clear: Value
    ) -> Value:
        """Delete `name` everywhere, or put it first in the lists of the mask `insert`.

        With `clear`, each list becomes its processor's own name. Returns the mask of the lists
        that `name` is deleted from.
        """
        size, entry = self._size, named(m, Cat(name, 1), "entry")
        nothing = Words.told(Const(0, len(entry)), size)
        holds = [named(m, words.equals(entry), "holds") for words in self.entries]
        grows = insert & ~holds[0]
        shrinks: Value = Const(0, size)
        around = [Words.told(entry, size), *self.entries, nothing]
        for s, words in enumerate(self.entries):
            shrinks = named(m, shrinks | when(delete, holds[s]), "shrinks")
            moved = words.replaced(m, grows, around[s]).replaced(m, shrinks, around[s + 2])
            needed = self._needed[s].tied(m, "needed")
            m.d.sync += words.eq(Words(map(operator.and_, moved.planes, needed.planes)))
        rooms = [*(needed.planes[-1] for needed in self._needed[1:]), Const(0, size)]
        full = union(e.planes[-1] & ~room for e, room in zip(self.entries, rooms, strict=True))
        relies_on(m, (grows & full) == 0, "a list outgrew its bound")
        with m.If(clear):
            m.d.sync += self.entries[0].eq(Words.names(size) + Words([everyone(size)]))
            m.d.sync += [words.planes[-1].eq(0) for words in self.entries[1:]]
        return shrinks


class BusMachine(FixedLengthCore):
    """Connected components on a bus (Hochschild, Mayr and Siegel 2.4).

    Each of n processors has a sorted list of at most ceil(log2 n) + 1 names in its component. For
    each row, a maximum picks the processor in it with the longest list, which broadcasts that list.
    Everyone deletes those names, and a minimum picks the one alias that replaces them. A second
    pass, over the identity matrix, leaves each list with just its component's smallest vertex.
    """

    parameters = (size_up_to(256),)
    fixed_schedule = True

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))
        self.depth = bits_for_index(size) + 1

    def _steps(self) -> list[Step]:
        return [
            ("enter", 1),
            ("maximum", steps_for(self.depth.bit_length())),
            ("pick", 1),
            ("broadcast", self.depth),
            ("settle", 1),
            ("minimum", 1 + steps_for(bits_for_index(self.size))),
            ("insert", 1),
        ]

    def row_cycles(self) -> int:
        return 1 + length(self._steps())

    def build_cycles(self) -> int:
        return 2 * self.size * self.row_cycles() + self.size

    def build(self, m: Module, i: Any, o: Any) -> None:
        size, bits = self.size, bits_for_index(self.size)
        m.submodules.steps = steps = Sequencer(self._steps())
        self.lists = lists = LinkLists(size, self.depth)
        first, second = lists.entries[:2]
        reading, identity, writing = Signal(init=1), Signal(), Signal()
        row = count_rows(m, size, steps.finishing | o.valid & o.ready)
        m.d.comb += [
            i.ready.eq(reading & ~steps.busy),
            steps.start.eq(~steps.busy & (identity | reading & i.valid)),
            o.valid.eq(writing),
            o.p.data.label.eq(first[:bits].heard(row.diagonal)),
            o.p.last.eq(row.is_last),
        ]
        with m.If(row.is_last & (steps.finishing | o.valid & o.ready)):
            m.d.sync += Cat(reading, identity, writing).eq(Cat(writing, reading, identity))

        awake = Signal(size, reset_less=True)
        estimate = Words.registers(size, bits, "estimate")  # the first name, as the row began
        with m.If(steps.during("enter")):
            m.d.sync += estimate.eq(first[:bits])

        shortness = Words(~plane for plane in lists.counts().planes)
        m.submodules.maximum = maximum = Contest(shortness, steps_for(len(shortness)))
        m.submodules.minimum = minimum = Contest(estimate, steps_for(bits))
        m.d.comb += [
            maximum.start.eq(steps.during("enter")),
            maximum.entrants.eq(awake),
            minimum.start.eq(delay(m, steps.during("settle"), 1, "settled", reset=True)),
            minimum.entrants.eq(awake),
        ]

        # While one name is being deleted, the next is still the second in the speaker's list.
        popular = named(m, first_one(m, maximum.winners), "popular", registered=True)
        follows = delay(m, steps.during("broadcast"), 1, "follows", reset=True)
        # Any speaker gives the right labels, but only this one keeps the lists within their depth.
        with m.If(steps.during("broadcast") & ~follows):
            relies_on(m, lists.is_longest(popular, awake), "the speaker's list is not the longest")
        with m.If(steps.during("minimum")):
            relies_on(m, (first.planes[-1] & popular) == 0, "the speaker kept a name that it said")
        said = Mux(follows, second.heard(popular), first.heard(popular))
        bus = named(m, said, "bus", registered=True)
        deleted = lists.update(
            m,
            Mux(follows, bus[:bits], minimum.least),
            delete=follows & bus[bits],
            insert=when(steps.during("insert"), awake),
            clear=reading & ~steps.busy & row.diagonal[0],
        )
        woken = when(reading, i.p.data.row & row.later) | row.diagonal
        m.d.sync += awake.eq(Mux(steps.busy, awake | deleted, woken))

        groups = (("enter", "maximum", "pick"), ("broadcast", "settle"), ("minimum", "insert"))
        doing = sum(Mux(steps.during(*kinds), k, 0) for k, kinds in enumerate(groups, 1))
        self.watch("bus", doing, ("idle", "maximum", "broadcast", "minimum"))
        passes = Mux(writing, 3, Mux(identity, 2, steps.busy))
        self.watch("pass", passes, ("idle", "matrix", "identity", "write"))
