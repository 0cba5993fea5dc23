"""A reset of its own for a part that lies far from where the design's reset comes in."""

from typing import Any

from amaranth import Elaboratable, Fragment, ResetInserter, Value

from ..internals import ignore_other_resets


class ResetBy(Elaboratable):
    """`part`, with `reset` as its only reset."""

    def __init__(self, reset: Value, part: Any) -> None:
        self._part = ResetInserter(reset)(part)

    def elaborate(self, platform: Any) -> Fragment:
        return ignore_other_resets(Fragment.get(self._part, platform))
