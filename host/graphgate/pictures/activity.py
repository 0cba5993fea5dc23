"""What each stage or lane of a core did in each cycle, from its probes in a simulation."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from graphgate_rtl.core import Probe
from graphgate_rtl.params import bits_for_index
from graphgate_sim.monitor import Reply

from .canvas import INK, color, figure

_COLUMNS = 2000  # a longer run is drawn with each column the blend of its cycles
_IDLE = "#f1f3f5"


def states_by_cycle(probes: Mapping[str, Probe], reply: Reply) -> dict[str, Any]:
    """For each probe, its state in each cycle from the first beat in to the last beat out."""
    changes = [cycle for cycle, _ in reply.activity]
    cycles = np.arange(reply.first_in, reply.last_out + 1)
    latest = np.maximum(np.searchsorted(changes, cycles, side="right") - 1, 0)
    rows, offset = {}, 0
    for name, probe in probes.items():
        width = bits_for_index(len(probe.states))
        states = [bits >> offset & (1 << width) - 1 for _, bits in reply.activity]
        rows[name], offset = np.array(states, dtype=np.uint8)[latest], offset + width
    return rows


def draw(path: Path, probes: Mapping[str, Probe], reply: Reply, title: str) -> None:
    rows = states_by_cycle(probes, reply)
    seen = [probes[name].states[k] for name, row in rows.items() for k in np.unique(row) if k]
    colors = {state: color(k) for k, state in enumerate(dict.fromkeys(seen))}
    starts = np.linspace(0, reply.cycles, min(_COLUMNS, reply.cycles) + 1).astype(int)

    with figure(path, 8.5, 1.7 + 0.3 * len(rows) + 0.25 * (len(colors) // 5)) as drawing:
        axes = drawing.subplots()
        for place, (name, row) in enumerate(rows.items()):
            busy = [colors.get(state, _IDLE) for state in probes[name].states[1:]]
            palette = np.array([to_rgb(shade) for shade in (_IDLE, *busy)], dtype=np.float32)
            strip = np.add.reduceat(palette[row], starts[:-1]) / np.diff(starts)[:, None]
            extent = (0, reply.cycles, place + 0.42, place - 0.42)
            axes.imshow(strip.clip(0, 1)[None], extent=extent, aspect="auto")
        axes.set(xlim=(0, reply.cycles), ylim=(len(rows) - 0.5, -0.5), xlabel="cycle")
        axes.set_yticks(range(len(rows)), list(rows))
        axes.tick_params(axis="y", length=0)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.set_title(title, fontsize=11, color=INK)
        keys = [Patch(color=shade, label=state) for state, shade in colors.items()]
        drawing.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False)
