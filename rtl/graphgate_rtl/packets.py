"""Packet formats: one description serves the RTL, the host's packing and the datasheet."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from amaranth.lib import data

from .params import Parameter, bits_for_index

WIDTH = Parameter("width", "the bits of a weight", 1, 32)
SPARSITY = Parameter("sparsity", "c: the most edges a vertex in any subgraph", 1, 16)


def whole_bytes(bits: int) -> int:
    """`bits` rounded up to a multiple of 8."""
    return -(-bits // 8) * 8


@dataclass(frozen=True)
class Field:
    """A named run of bits in a beat. With a `count`, an array of `width`-bit elements."""

    name: str
    width: int
    doc: str
    count: int | None = None

    @property
    def bits(self) -> int:
        return self.width * (self.count or 1)


@dataclass(frozen=True)
class PacketFormat:
    """The beats of a packet. Fields run from bit 0 upward, each starting on a byte boundary.

    `beats` says in words how many beats there are and what each stands for. Bits that belong to no
    field are ignored on input and zero on output.
    """

    beats: str
    fields: tuple[Field, ...]
    #: A beat has a multiple of so many bits.
    unit: int = 8
    #: For an answer, the most beats that it can have. It sizes a receiver's buffer.
    most: int | None = None

    def placed(self) -> Iterator[tuple[int, Field]]:
        """Each field with the offset of its lowest bit."""
        offset = 0
        for field in self.fields:
            yield offset, field
            offset += whole_bytes(field.bits)

    @cached_property
    def _by_name(self) -> dict[str, tuple[int, Field]]:
        return {field.name: (offset, field) for offset, field in self.placed()}

    @cached_property
    def width(self) -> int:
        """The width of `tdata`."""
        used = sum(whole_bytes(field.bits) for field in self.fields)
        return used + -used % self.unit

    @cached_property
    def layout(self) -> data.Layout:
        members = {
            f.name: data.Field(data.ArrayLayout(f.width, f.count) if f.count else f.width, offset)
            for offset, f in self.placed()
        }
        return data.FlexibleLayout(self.width, members)

    def pack(self, **values: int | Iterable[int]) -> int:
        """One beat from its fields; those left out are zero."""
        beat = 0
        for name, value in values.items():
            offset, field = self._by_name[name]
            for index, item in enumerate([value] if isinstance(value, int) else value):
                if item >> field.width or index >= (field.count or 1):
                    raise ValueError(f"{item} does not fit the field {name!r}")
                beat |= item << (offset + index * field.width)
        return beat

    def get(self, beat: int, name: str) -> int:
        """The field `name` of a beat."""
        offset, field = self._by_name[name]
        return (beat >> offset) & ((1 << field.bits) - 1)

    def get_array(self, beat: int, name: str) -> list[int]:
        """The elements of the array field `name` of a beat."""
        field = self._by_name[name][1]
        bits, mask = self.get(beat, name), (1 << field.width) - 1
        return [(bits >> (i * field.width)) & mask for i in range(field.count or 1)]


def vertex_field(name: str, size: int, doc: str) -> Field:
    """An input vertex number. It fills whole bytes, so that a stray high bit is out of range."""
    return Field(name, whole_bytes(bits_for_index(size)), doc)


def row_format(size: int) -> PacketFormat:
    return PacketFormat(
        f"{size} beats; beat i is row i of the adjacency matrix",
        (Field("row", size, "bit j is 1 where there is an edge from i to j"),),
    )


def wide_row_format(size: int, lanes: int) -> PacketFormat:
    row = f"element k is the adjacency matrix's row for vertex {lanes}b + k"
    return PacketFormat(
        f"{-(-size // lanes)} beats, counted by b; rows past the last vertex are ignored",
        (Field("rows", size, row, lanes),),
    )


def edge_format(size: int) -> PacketFormat:
    return PacketFormat(
        "one beat an edge, at least one; a loop such as (0, 0) is no edge",
        (vertex_field("u", size, "one endpoint"), vertex_field("v", size, "the other endpoint")),
    )


def label_format(size: int) -> PacketFormat:
    return PacketFormat(
        f"{size} beats; beat v is about vertex v",
        (Field("label", bits_for_index(size), "the smallest vertex of v's component"),),
        most=size,
    )


def forest_format(size: int) -> PacketFormat:
    width = bits_for_index(size)
    return PacketFormat(
        f"{size} beats, each with at most one edge of the forest",
        (
            Field("u", width, "one endpoint"),
            Field("v", width, "the other endpoint"),
            Field("present", 1, "1 if this beat holds an edge; else u and v mean nothing"),
        ),
        most=size,
    )


def weight_row_format(size: int, width: int) -> PacketFormat:
    rows = row_format(size)
    weights = Field("weights", width, "element j is the weight of that edge, unsigned", size)
    return PacketFormat(rows.beats, (*rows.fields, weights))


def list_format(size: int, slots: int) -> PacketFormat:
    return PacketFormat(
        f"{size} beats; beat v lists the edges stored at vertex v",
        (
            Field("answer", 1, "1 if every edge was stored; the same in every beat"),
            Field("present", slots, "if so, bit s is 1 where slot s holds an edge"),
            Field("neighbours", bits_for_index(size), "element s is that edge's other end", slots),
        ),
        most=size,
    )


def side_format(size: int) -> PacketFormat:
    fields = (
        Field("answer", 1, "1 if the graph is bipartite; the same in every beat"),
        Field("side", 1, "if so, v's side; a component's smallest vertex is on side 0"),
    )
    return PacketFormat(f"{size} beats; beat v is about vertex v", fields, most=size)


def block_format(size: int, forest: str) -> PacketFormat:
    bits = bits_for_index(size)
    fields = (
        Field("parent", bits, f"v's parent in {forest}"),
        Field("block", bits, "the label of the block that holds the edge to the parent"),
        Field("present", 1, "1 if v has a parent; else parent, block and bridge are 0"),
        Field("bridge", 1, "1 if the edge to the parent is a bridge"),
        Field("cut", 1, "1 if v is an articulation point"),
    )
    return PacketFormat(f"{size} beats; beat v is about vertex v", fields, most=size)


def matching_format(size: int) -> PacketFormat:
    fields = (
        Field("mate", bits_for_index(size), "the vertex that v is matched with, or 0"),
        Field("present", 1, "1 if v is matched"),
    )
    return PacketFormat(f"{size} beats; beat v is about vertex v", fields, most=size)
