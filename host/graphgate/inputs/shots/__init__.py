"""Shots: for one run of a quantum experiment, the bit of each detector.

What needs NumPy is imported only when it is used, since every command imports this.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...readers.shots import FORMATS
from ...support.wording import counted
from ..kind import Kind, Option
from .shot import Shot


def _write(path: Path, results: Sequence[Any]) -> None:
    from ...readers.shots import files

    flips = [sum(1 << k for k in result.flips) for result in results]
    files.write_flips(path, flips, results[0].observables)


class ShotKind(Kind):
    plural = "shots"
    options = (
        Option("format", f"of shots, if the suffix does not say: {', '.join(FORMATS)}", "F"),
        Option("actual", "each shot's true flips, to count the mistakes", "FILE", sums_up=True),
        Option("out", "write each shot's predicted flips", "FILE", write=_write, sums_up=True),
    )

    def is_one_item(self, given: Any) -> bool:
        return True  # `actual` is about all the shots together

    def gather(self, item: Any, options: Mapping[str, Any]) -> list[Any]:
        """`item` is a path, several paths, a shot's bits, or rows of them."""
        from . import arrays

        return arrays.gather(item, options)

    def extent(self, instance: Shot) -> str:
        return f"{counted(instance.vertex_count, 'detector')}, {instance.bits.bit_count():,} fired"

    def tally(self, results: Sequence[Any]) -> list[str]:
        if results[0].actual is None:
            return []
        mistakes = sum(result.is_mistake for result in results)
        share = f"{100 * mistakes / len(results):.3g}%"
        return [f"{counted(mistakes, 'mistake')} in {counted(len(results), 'shot')} ({share})"]


SHOTS = ShotKind()
