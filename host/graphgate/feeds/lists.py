"""Linked lists, with one cell or several in a beat."""

import random
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

from graphgate_rtl.core import Core
from graphgate_rtl.status import Status

from ..inputs.list import LinkedLists, shuffled_list
from ..problems.rank import coding
from .base import BadPacket, Feed, with_noise, wrong_lengths

#: For each field of a packet, its value in each cell.
Cells = dict[str, list[int]]
Packer = Callable[[Sequence[int | None]], list[int]]


def _cells(core: Core, successors: Sequence[int | None], values: Sequence[int] = ()) -> Cells:
    fields = {"next": [s or 0 for s in successors], "tail": [int(s is None) for s in successors]}
    if values:
        fields["value"] = [value % (1 << core.params["width"]) for value in values]
    return fields


class ListFeed(Feed[LinkedLists]):
    name = "list"
    fields: ClassVar[tuple[str, ...]] = ("next", "tail")

    def needs(self, instance: LinkedLists) -> dict[str, int]:
        width = 0 if instance.op == "count" else coding(instance).width
        return {"size": instance.vertex_count, "width": width}

    def _beats(self, core: Core, cells: Cells) -> list[int]:
        records = zip(*cells.values(), strict=True)
        return [core.input_format.pack(**dict(zip(cells, each, strict=True))) for each in records]

    def _cells_of(self, core: Core, instance: LinkedLists) -> Cells:
        values = () if instance.op == "count" else coding(instance).codes
        return _cells(core, instance.successors, values)

    def pack(self, core: Core, instance: LinkedLists) -> list[int]:
        return self._beats(core, self._cells_of(core, instance))

    def variant(self, core: Core, instance: LinkedLists, rng: random.Random) -> list[int]:
        """With anything in a tail's `next`."""
        cells, bits = self._cells_of(core, instance), core.input_format.fields[0].width
        links = zip(cells["next"], cells["tail"], strict=True)
        cells["next"] = [rng.getrandbits(bits) if tail else after for after, tail in links]
        return with_noise(core, self._beats(core, cells), rng)

    def bad_packets(self, core: Core, good: list[int], rng: random.Random) -> Iterator[BadPacket]:
        size, top = core.size, (1 << core.input_format.fields[0].width) - 1

        def packet(successors: Sequence[int | None]) -> list[int]:
            return self._beats(core, _cells(core, successors))

        ring = shuffled_list(size, rng)
        ring[ring.index(None)] = min(set(range(size)) - set(ring))
        yield BadPacket("one cycle of all the cells", packet(ring), Status.CYCLE)
        yield BadPacket("a cell before itself", packet([0, None]), Status.CYCLE)
        yield BadPacket("a pointer past the packet", packet([1]), Status.RANGE)
        if size <= top:
            yield BadPacket("a pointer past the size", packet([None, top]), Status.RANGE)
        if size > 2:
            shared = [1, *[None] * (size - 2), 1]
            yield BadPacket("a shared successor", packet(shared), Status.SHARED)
        yield from self._wrong_sizes(core, packet)

    def _wrong_sizes(self, core: Core, packet: Packer) -> Iterator[BadPacket]:
        yield BadPacket("a cell too many", packet([None] * (core.size + 1)), Status.FULL)


class WideListFeed(ListFeed):
    """Several cells per beat, in a packet that states their number."""

    name = "wide list"
    fields = ("last_cell", "next", "tail")

    def _beats(self, core: Core, cells: Cells) -> list[int]:
        pack, lanes, count = core.input_format.pack, core.params["lanes"], len(cells["next"])
        first, *rest = (
            pack(**{name: values[k : k + lanes] for name, values in cells.items()})
            for k in range(0, count, lanes)
        )
        return [first | pack(last_cell=count - 1), *rest]

    def _wrong_sizes(self, core: Core, packet: Packer) -> Iterator[BadPacket]:
        if not core.size >> core.input_format.fields[0].width:
            yield from super()._wrong_sizes(core, packet)
        yield from wrong_lengths(packet([None] * core.size))


LISTS = ListFeed()
WIDE_LISTS = WideListFeed()
