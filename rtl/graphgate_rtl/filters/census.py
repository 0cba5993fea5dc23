"""Connected components with a label register a vertex and one broadcast merge a step."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal

from ..core import FixedLengthCore
from ..packets import label_format, row_format
from ..params import bits_for_index, size_up_to
from ..parts import broadcast, first_one, named


class Census(FixedLengthCore):
    """Connected components by our own algorithm, on the census functions of HMS 1.2.

    Every vertex holds the smallest vertex known to share its component. A row costs one cycle, in
    which its vertex's label is broadcast, and two more for each other component that it touches:
    one picks a vertex of it, and one broadcasts that vertex's label and merges the two. So the
    timing of the rows depends on the data, but a packet has at most `size - 1` merges.
    """

    parameters = (size_up_to(1024),)

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(row_format(size), label_format(size))

    def build_cycles(self) -> int:
        return 2 * self.size + 2 * (self.size - 1)

    def build(self, m: Module, i: Any, o: Any) -> None:
        size, width = self.size, bits_for_index(self.size)
        labels = [Signal(width, init=v, name=f"label{v}") for v in range(size)]
        following = Signal(size, init=2)  # one-hot: the vertex after the one being read or written
        pending = Signal(size, reset_less=True)  # the row's vertices in components not yet merged
        members = Signal(size, reset_less=True)  # the component of the row's vertex
        heard = Signal(width)  # the label on the bus
        own = Signal(width)  # the label of the row's component
        least = Signal(width)  # the smaller of the two
        reading = Signal(init=1)
        picking = Signal()
        merging = Signal()
        writing = Signal()
        last_row = Signal()

        speaker = named(m, Mux(picking, first_one(m, pending), following), "speaker")
        fetched = broadcast(m, speaker, labels)
        matches = named(m, Cat(label == heard for label in labels), "matches")
        left = named(m, Mux(merging, pending, i.p.data.row) & ~matches, "left")
        more = named(m, left.any(), "more")
        turn = following.eq(following.rotate_left(1))

        m.d.comb += [
            i.ready.eq(reading),
            least.eq(Mux(heard < own, heard, own)),
            o.valid.eq(writing),
            o.p.data.label.eq(heard),
            o.p.last.eq(following[0]),
        ]

        # The label of the next row's vertex is fetched in the cycle that finishes this row.
        with m.If(reading):
            m.d.sync += [pending.eq(left), members.eq(matches), own.eq(heard)]
            with m.If(i.valid):
                m.d.sync += [
                    last_row.eq(i.p.last),
                    reading.eq(~more & ~i.p.last),
                    picking.eq(more),
                    writing.eq(~more & i.p.last),
                    heard.eq(fetched),
                ]
                with m.If(~more):
                    m.d.sync += turn
        with m.If(picking):
            m.d.sync += [heard.eq(fetched), picking.eq(0), merging.eq(1)]
        with m.If(merging):
            merged = (fetched == heard) | (fetched == own)
            m.d.sync += [
                pending.eq(left),
                members.eq(members | matches),
                own.eq(least),
                heard.eq(Mux(merged, least, fetched)),
                merging.eq(0),
                picking.eq(more),
                reading.eq(~more & ~last_row),
                writing.eq(~more & last_row),
            ]
            with m.If(~more):
                m.d.sync += turn
        with m.If(writing & o.ready):
            m.d.sync += [heard.eq(fetched), turn]
            with m.If(o.p.last):
                m.d.sync += [writing.eq(0), reading.eq(1)]

        done = named(m, writing & o.ready & o.p.last, "done")
        relabel = named(m, Mux(merging, members | matches, 0), "relabel")
        for v, label in enumerate(labels[1:], 1):
            with m.If(done):
                m.d.sync += label.eq(v)
            with m.Elif(relabel[v]):
                m.d.sync += label.eq(least)

        doing = Mux(writing, 3, Mux(picking | merging, 2, i.valid))
        self.watch("bus", doing, ("idle", "read", "merge", "write"))
