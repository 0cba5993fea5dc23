"""A record in each of many processors, whose members have names."""

from dataclasses import dataclass
from itertools import chain

from amaranth import Value
from amaranth.lib import data

from ..parts.words import Words


@dataclass(frozen=True)
class Records:
    """What a `data.View` is to a value, for `Words`: the bit planes of a `layout`'s members."""

    layout: data.StructLayout
    words: Words

    @classmethod
    def registers(cls, layout: data.StructLayout, lanes: int, name: str) -> "Records":
        return cls(layout, Words.registers(lanes, layout.size, name))

    @classmethod
    def of(cls, layout: data.StructLayout, **members: Words | Value) -> "Records":
        """Every member is given; one of a single bit may be given as a mask."""
        given = (members[name] for name in layout.members)
        planes = (each.planes if isinstance(each, Words) else [each] for each in given)
        return cls(layout, Words(chain.from_iterable(planes)))

    def __getitem__(self, names: str | tuple[str, ...]) -> Words:
        """One member, or several as one number, the first in its lowest bits."""
        fields = (self.layout[name] for name in ((names,) if isinstance(names, str) else names))
        parts = (self.words.planes[f.offset : f.offset + f.width] for f in fields)
        return Words(chain.from_iterable(parts))

    def mask(self, name: str) -> Value:
        """The processors in which a member of one bit is set."""
        [plane] = self[name].planes
        return plane

    def lanes(self, start: int, stop: int) -> "Records":
        return Records(self.layout, self.words.lanes(start, stop))
