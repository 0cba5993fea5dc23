"""Answers that give a value to each vertex or cell."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from graphgate_rtl.core import Core

from ..readers.graph import Weight
from ..support.errors import Mismatch
from ..support.wording import shown
from .base import expect_beats


def in_beats(core: Core, values: list[int]) -> list[int]:
    """The packet of an answer whose one field holds a value, or an array of them."""
    [field] = core.output_format.fields
    each = field.count or 1
    groups = (values[k : k + each] for k in range(0, len(values), each))
    return [core.output_format.pack(**{field.name: group}) for group in groups]


def from_beats(core: Core, beats: list[int], count: int) -> list[int]:
    """The `count` values in such a packet."""
    [field] = core.output_format.fields
    expect_beats(beats, -(-count // (field.count or 1)))
    if field.count is None:
        return beats
    values = [value for beat in beats for value in core.output_format.get_array(beat, field.name)]
    if any(values[count:]) or any(beat >> field.bits for beat in beats):
        raise Mismatch("the answer is not zero outside its values")
    return values[:count]


def value_lines(values: Mapping[Hashable, Weight | None]) -> list[str]:
    return [f"  {shown(name)} {'none' if v is None else v}" for name, v in values.items()]


class Places:
    """Values as their places in order, which is exact for any reals.

    None takes the place that loses every comparison: the lowest, or for a minimum the highest.
    """

    def __init__(self, values: Sequence[Weight | None], *, minimum: bool = False) -> None:
        known = sorted({value for value in values if value is not None})
        self._levels = [*known, None] if minimum else [None, *known]
        place = {value: k for k, value in enumerate(self._levels)}
        self.codes = [place[value] for value in values]
        self.width = len(known).bit_length()

    def decoded(self, codes: Iterable[int], width: int = 0) -> Sequence[Weight | None]:
        return [self._levels[code] for code in codes]
