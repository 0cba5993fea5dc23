"""Pictures of an answer and of a core at work. Matplotlib loads only when one is drawn."""

from pathlib import Path

from graphgate_rtl.core import Core
from graphgate_sim.monitor import Reply
from graphgate_sim.progress import step

from ..inputs.image import Bitmap
from ..inputs.shots import Shot
from ..problems.base import Instance
from ..problems.blobs import Blobs
from ..running.runs import Run
from ..support.errors import InputError
from ..support.files import PathLike
from ..support.wording import counted, printable, settings

SUFFIXES = (".svg", ".png")


def check_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{printable(str(path))}: a picture's name must end in .svg or .png")


def draw(
    plot: Path | None,
    timeline: Path | None,
    runs: list[Run],
    instance: Instance,
    core: Core,
    reply: Reply,
) -> None:
    """Draw the first of `runs`, whose instance and reply these are."""
    if not plot and not timeline:
        return
    run = runs[0]
    if len(runs) > 1:
        run.notes.append("the pictures show only the first input")
    title = f"{run.problem} {run.arch} {settings(run.params)}: {counted(run.cycles, 'cycle')}"
    with step("drawing"):
        from . import activity, answer, blobs, shot
        from .canvas import short

        if plot:
            summary = short(run.result.lines()[0], 80)
            if isinstance(instance, Bitmap) and isinstance(run.result, Blobs):
                blobs.draw(plot, instance, run.result, f"{summary}\n{title}")
            elif isinstance(instance, Shot):
                shot.draw(plot, instance, core, f"{summary}\n{title}")
            else:
                answer.draw(plot, instance, run.result.marks(), f"{summary}\n{title}")
        if timeline:
            activity.draw(timeline, core.probes, reply, title)


def draw_wrong(timeline: Path | None, title: str, core: Core, reply: Reply) -> None:
    """The timeline of an answer that the model refused."""
    if timeline:
        with step("drawing"):
            from . import activity

            heading = f"{title} {settings(core.params)}: a wrong answer"
            activity.draw(timeline, core.probes, reply, heading)
