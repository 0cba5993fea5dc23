"""Pictures of an answer and of a core at work. Matplotlib loads only when one is drawn."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from graphgate_rtl.core import Core
from graphgate_sim.monitor import Reply
from graphgate_sim.progress import step

from ..inputs.image import Bitmap
from ..inputs.shots import Shot
from ..problems.base import Instance
from ..problems.blobs import Blobs
from ..running.runs import Run
from ..running.traces import Trace
from ..support.errors import InputError
from ..support.files import PathLike
from ..support.wording import counted, printable, settings

SUFFIXES = (".svg", ".png")


def check_path(path: PathLike, suffixes: Sequence[str] = SUFFIXES) -> None:
    if Path(path).suffix.lower() not in suffixes:
        ends = " or ".join(suffixes)
        raise InputError(f"{printable(str(path))}: a picture's name must end in {ends}")


def draw_timeline(path: Path, run: Run, core: Core, reply: Reply) -> None:
    with step("drawing"):
        from . import activity

        activity.draw(path, core.probes, reply, _title(run))


def _title(run: Run) -> str:
    return f"{run.problem} {run.arch} {settings(run.params)}: {counted(run.cycles, 'cycle')}"


def draw_answer(path: Path, run: Run, instance: Instance, core: Core) -> None:
    with step("drawing"):
        from . import answer, blobs, shot
        from .canvas import short

        heading = f"{short(run.result.lines()[0], 80)}\n{_title(run)}"
        if isinstance(instance, Bitmap) and isinstance(run.result, Blobs):
            blobs.draw(path, instance, run.result, heading)
        elif isinstance(instance, Shot):
            shot.draw(path, instance, core, heading)
        else:
            answer.draw(path, instance, run.result.marks(), heading)


class Picture:
    """A run's way to draw itself. It is not pickled or copied with the run."""

    def __init__(self, instance: Instance, core: Core) -> None:
        self.instance, self.core = instance, core

    def __call__(self, run: Run) -> str:
        with tempfile.TemporaryDirectory() as folder:
            draw_answer(path := Path(folder, "answer.svg"), run, self.instance, self.core)
            return path.read_text(encoding="utf-8")

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()


def draw_rounds(path: Path, run: Run, instance: Instance, trace: Trace) -> None:
    with step("drawing"):
        from . import animation

        animation.draw(path, instance, run.result.marks(), trace, f"{run.problem} {run.arch}")


def draw_comparison(path: Path, runs: Sequence[Run]) -> None:
    with step("drawing"):
        from . import comparison

        comparison.draw(path, runs)


def draw_wrong(timeline: Path | None, title: str, core: Core, reply: Reply) -> None:
    """The timeline of an answer that the model refused."""
    if timeline:
        with step("drawing"):
            from . import activity

            heading = f"{title} {settings(core.params)}: a wrong answer"
            activity.draw(timeline, core.probes, reply, heading)
