"""Draws every picture in docs/images again, from simulations and from the stored results."""

import runpy
from pathlib import Path
from typing import Any

import matplotlib.patches as patches
from amaranth import Value
from amaranth.sim import Simulator

import graphgate
from graphgate.decoders.sampling import sample
from graphgate.fpga import sweeps
from graphgate.inputs.shots.arrays import shots_with
from graphgate.pictures import tradeoff
from graphgate.pictures.canvas import COLORS, FAINT, INK, figure
from graphgate.readers.shots.files import bit_rows
from graphgate.readers.shots.models import read_model
from graphgate_rtl.export.verilog import axis_ports

from .. import results
from . import page
from .plots import IMAGES

EXAMPLES = results.ROOT / "examples"
#: The sweep that docs/sweeps.md shows.
SWEPT = {"arch": ("census", "divide", "frontier", "wide-frontier"), "size": (16, 64)}

_ROWS = (0b000, 0b100, 0b010)
_SENDER_PAUSES, _RECEIVER_PAUSES = (0, 2), (9,)
_CYCLES = 13


def _exchange() -> dict[str, list[int | None]]:
    """The ports of `components census --size 3` in each cycle; None where nothing is valid."""
    core = graphgate.core("components", "census", size=len(_ROWS))
    ports = {port.name: Value.cast(port.value) for port in axis_ports(core)}
    traces: dict[str, list[int | None]] = {name: [] for name in ports}

    async def bench(ctx: Any) -> None:
        rows = list(_ROWS)
        for cycle in range(_CYCLES):
            ctx.set(core.i.valid, bool(rows) and cycle not in _SENDER_PAUSES)
            ctx.set(core.i.p, {"data": {"row": rows[0] if rows else 0}, "last": len(rows) == 1})
            ctx.set(core.o.ready, cycle not in _RECEIVER_PAUSES)
            for name, value in ports.items():
                valid = ctx.get(core.i.valid if name.startswith("s_") else core.o.valid)
                is_handshake = name.endswith(("valid", "ready"))
                traces[name].append(ctx.get(value) if valid or is_handshake else None)
            rows = rows[ctx.get(core.i.valid & core.i.ready) :]
            await ctx.tick()

    simulator = Simulator(core)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return traces


def waveform(path: Path) -> None:
    traces = _exchange()
    with figure(path, 8, 3.9) as drawing:
        axes = drawing.subplots()
        for place, (name, values) in enumerate(traces.items()):
            side = name[: len("s_axis")]
            for cycle, value in enumerate(values):
                if traces[f"{side}_tvalid"][cycle] and traces[f"{side}_tready"][cycle]:
                    shade = patches.Rectangle((cycle, place - 0.5), 1, 1, color=COLORS[4], lw=0)
                    axes.add_patch(shade).set_alpha(0.25)
                if name.endswith(("data", "user")) and value is not None:
                    box = patches.Rectangle((cycle + 0.05, place - 0.3), 0.9, 0.6, fill=False)
                    axes.add_patch(box)
                    text = f"{value:03b}" if name == "s_axis_tdata" else str(value)
                    axes.text(cycle + 0.5, place + 0.04, text, ha="center", va="center")
            if not name.endswith(("data", "user")):
                levels = [place + 0.3 - 0.6 * (value or 0) for value in values]
                axes.stairs(levels, range(_CYCLES + 1), baseline=None, color=INK)
        axes.set(xlim=(0, _CYCLES), ylim=(len(traces) - 0.5, -0.5), xlabel="cycle")
        axes.set_yticks(range(len(traces)), list(traces), family="monospace")
        axes.set_xticks(range(_CYCLES + 1))
        axes.grid(axis="x", color=FAINT, linewidth=0.5)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)


def _sweep(path: Path, cores: dict[str, Any]) -> None:
    lines = [
        line
        for line in cores.values()
        if line["problem"] == "components"
        and line["arch"] in SWEPT["arch"]
        and line["params"]["size"] in SWEPT["size"]
    ]
    tradeoff.draw(path, [(line, sweeps.time_of(line)) for line in lines], sweeps.best(lines))


def shot(path: Path) -> None:
    graph = read_model("surface:5:5:0.003")
    defects = sample(graph, 100, seed=0)[0]
    [crowded] = shots_with(graph, defects[[defects.sum(axis=1).argmax()]])
    bits = bit_rows([crowded.bits], graph.detectors)
    graphgate.run("decode", bits, model=graph, plot=path, sim="amaranth")


def draw_all() -> None:
    islands = EXAMPLES / "islands.txt"
    graphgate.run("min-forest", islands, plot=IMAGES / "forest.png")
    graphgate.run("min-forest", islands, arch="funnel", timeline=IMAGES / "funnel.png")
    parts = runpy.run_path(str(EXAMPLES / "draw_parts.py"))["draw_parts"]()
    graphgate.run("blobs", parts, plot=IMAGES / "blobs.png")
    shot(IMAGES / "decoding-shot.svg")
    waveform(IMAGES / "interface.svg")
    _sweep(IMAGES / "sweep.svg", results.load("routes"))
    page.write()


if __name__ == "__main__":
    draw_all()
