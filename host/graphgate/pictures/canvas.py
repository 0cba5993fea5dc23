"""What the pictures share: colours, text that stays text, and repeatable files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ..support.wording import printable

#: Okabe and Ito's colours, which most colour-blind readers can tell apart, and three more.
COLORS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#8c6bb1",
    "#8c564b", "#7f7f7f",
)  # fmt: skip
INK, FAINT = "#222222", "#b8bec6"

_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "graphgate"}


def color(number: int) -> str:
    """`COLORS`, then paler ones, and so round again."""
    turn, place = divmod(number, len(COLORS))
    red, green, blue = (0.55 + 0.45 * part if turn % 2 else part for part in to_rgb(COLORS[place]))
    return to_hex((red, green, blue))


def short(text: object, limit: int = 24) -> str:
    text = printable(str(text))
    return text if len(text) <= limit else text[: limit - 3] + "..."


def logarithmic(axis: Any) -> None:
    """Plain numbers on a logarithmic axis, as many as its range has room for."""
    low, high = axis.get_view_interval()
    if high < 3 * low:
        axis.set_major_locator(MaxNLocator(6))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:,.10g}")
    axis.set_minor_formatter("")
    axis.grid(alpha=0.25)


@contextmanager
def figure(path: Path, width: float, height: float) -> Iterator[Figure]:
    """A figure of a size in inches, saved at the end of the block."""
    with matplotlib.rc_context({**matplotlib.rcParamsDefault, **_STYLE, "backend": "agg"}):
        drawing = Figure(figsize=(width, height), dpi=130, layout="constrained")
        yield drawing
        for axes in drawing.axes:  # a core's options can be wider than the figure
            axes.title.set_wrap(True)
        undated = {"Date": None, "Creator": None} if path.suffix.lower() == ".svg" else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            drawing.savefig(path, metadata=undated)
