"""One core's bitstream for one board, at the clock that the user asks for."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from graphgate_boards import bitstream, flow
from graphgate_boards.bauds import divisor_for
from graphgate_boards.boards import Board
from graphgate_boards.clocks import Clock, plain_clock, pll_clock
from graphgate_boards.errors import BoardError, DoesNotFit, MissesTiming
from graphgate_boards.flow import Figures
from graphgate_boards.toolchain import Toolchain
from graphgate_rtl.core import Core
from graphgate_sim import cache
from graphgate_sim.progress import step

from ..support.errors import InputError, ToolError

FASTEST = "max"
#: The fastest clock is at most this share of what its design reaches, for the PLL's jitter.
MARGIN = 0.95
# Each rate makes another design, which routes a little differently, so the next try aims lower.
_AIM = 0.9
_TRIES = 6
# A first route only shows what the design reaches, so it aims above what any does.
_FIRST_MHZ = 200
_WANTS_PAD = "PAD PLL"  # in nextpnr's words


class Made(NamedTuple):
    """`folder` is in the cache, and has the board's products."""

    folder: Path
    figures: Figures
    hz: int


@dataclasses.dataclass
class Builder:
    tools: Toolchain
    board: Board
    core: Core
    about: Mapping[str, str]
    baud: int

    def at(self, mhz: float | str | None) -> Made:
        try:
            if mhz == FASTEST:
                return self._fastest()
            board = self.board
            return self._made(plain_clock(board) if mhz is None else pll_clock(board, _rate(mhz)))
        except DoesNotFit as error:
            raise ToolError(f"{error}; {_smaller(self.core, 1.15 * error.excess)}") from None
        except MissesTiming as error:
            is_chosen = mhz not in (None, FASTEST) and error.reached
            advice = f"try --mhz {FASTEST}" if is_chosen else _smaller(self.core, 2)
            raise ToolError(f"{error}; {advice}") from None

    def _fastest(self) -> Made:
        clock = pll_clock(self.board, _FIRST_MHZ)
        for _ in range(_TRIES):
            try:
                made = self._made(clock)
                reached = made.figures.fmax_mhz or 0
                if clock.hz <= MARGIN * reached * 1e6:
                    return made
            except MissesTiming as error:
                if error.reached is None:
                    raise
                reached = error.reached
            try:
                clock = pll_clock(self.board, _AIM * reached)
            except BoardError:
                raise MissesTiming(
                    f"the design reaches {reached:.1f} MHz, which is too slow for the PLL of the "
                    f"{self.board.name}, if not for a build without --mhz"
                ) from None
        raise MissesTiming(f"none of {_TRIES} clocks closed timing with a margin")

    def _made(self, clock: Clock) -> Made:
        board, about = self.board, {**self.about, "clock_hz": clock.hz}
        try:
            divisor = divisor_for(clock.hz, self.baud, board.bridge)
        except ValueError as error:
            raise InputError(str(error)) from None
        with step("generating the design" + f" for {clock.hz / 1e6:g} MHz" * bool(clock.setting)):
            sources = bitstream.sources(board, self.core, about, divisor, clock)

        def make(folder: Path) -> None:
            figures = bitstream.make(self.tools, board, folder, sources, clock.hz)
            for file in folder.iterdir():
                if file.name not in (*board.products, "routing.log"):
                    file.unlink()
            (folder / "figures.json").write_text(json.dumps(dataclasses.asdict(figures)))

        how = [repr(board.device), Path(flow.__file__).read_text()]
        key = [*sources.values(), *how, *self.tools.versions(board.device.family)]
        try:
            folder = cache.cached("bitstream", key, make)
        except BoardError as error:
            if board.pll_on_pad or _WANTS_PAD not in str(error):
                raise
            self.board = dataclasses.replace(board, pll_on_pad=True)
            return self._made(clock)
        return Made(folder, Figures(**json.loads((folder / "figures.json").read_text())), clock.hz)


def _rate(mhz: float | str) -> float:
    try:
        if math.isfinite(rate := float(mhz)) and rate > 0:
            return rate
    except (TypeError, ValueError):
        pass
    raise InputError(f"--mhz takes a number above 0, or {FASTEST}, not {mhz!r}")


def _smaller(core: Core, factor: float) -> str:
    """Advice for a core that is `factor` times too large, if its cost grows with its size."""
    size = 1 << max(int(min(core.size / factor, core.size - 1)).bit_length() - 1, 0)
    ways = [f"--size {size}"] if size >= 2 and "model" not in core.params else []
    ways += [
        f"a smaller --{n}"
        for n in ("copies", "lanes", "edges", "width", "window")
        if (core.params.get(n) or 0) > 1
    ]
    return f"try {', or '.join([*ways, 'a larger board'])}"
