"""A core as a set of files that drop into an FPGA project."""

import json
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from graphgate_rtl.export.camera import CameraWrapper
from graphgate_rtl.export.mapped import MappedWrapper
from graphgate_rtl.export.verilog import check_name, to_verilog
from graphgate_rtl.params import ParameterError
from graphgate_sim.design import SMALLER
from graphgate_sim.progress import expect, step

from ..catalogue import find
from ..running.backends import tool_errors
from ..running.wrappers import wrap
from ..support.errors import InputError
from ..support.files import PathLike
from ..support.folders import Folder
from . import buses, camera, datasheet, driver, fusesoc, layout, selftest

FORMAT = "graphgate-datasheet"


def generate(
    problem: str,
    arch: str,
    directory: PathLike,
    *,
    name: str | None = None,
    test: bool = True,
    bus: str | None = None,
    bus_width: int | None = None,
    bare: bool = False,
    aligned: bool = False,
    any_size: bool = False,
    **params: Any,
) -> list[Path]:
    """Write a core's Verilog, datasheet, FuseSoC file and, with `test`, its cocotb test.

    `name` is the module's, by default PROBLEM_ARCH, and is part of every file's name. Returns the
    files, the Verilog first. A file that graphgate did not write, or that has been edited since,
    is never replaced. `bus` names a wrapper to put around the core, with words of `bus_width` bits;
    a bus with registers adds a C driver. `bare` gives the search of `strong dfs` alone.
    `aligned` pads each answer beat to whole words, and adds a C header with its layout. `any_size`
    gives the bus `video` inputs for the size of a frame.
    """
    entry = find(problem, arch)
    core = entry.build(params)
    name = f"{entry.problem.name}_{arch}".replace("-", "_") if name is None else name
    wrapper = wrap(core, bus, bus_width, bare=bare, aligned=aligned, any_size=any_size)
    try:
        check_name(
            name, [p.name for p in wrapper.clocking.ports + wrapper.ports] if wrapper else ()
        )
    except ParameterError as error:
        raise InputError(str(error)) from None
    version = metadata.version("graphgate")
    sheet = datasheet.facts(entry, core, name, version, wrapper)
    sources = driver.files(sheet) if isinstance(wrapper, MappedWrapper) else {}
    if wrapper and wrapper.aligned and not sources:
        sources = layout.files(sheet)
    constraints = camera.constraints(name) if isinstance(wrapper, CameraWrapper) else {}
    test_files = [f"test_{name}.py", f"{name}.vectors.json"] if test else []
    names = [f"{name}.v", f"{name}.md", f"{name}.core", *sources, *constraints, *test_files]
    kept = entry.files(core, name)
    folder = Folder(Path(directory), f"{name}.json", FORMAT)
    folder.check([*names, *kept])

    forecast = partial(expect, "generating this core", quicker=entry.quicker or SMALLER)
    with step("generating Verilog"), tool_errors():
        body = (
            wrapper.to_verilog(name, forecast)
            if wrapper
            else to_verilog(core, name, forecast=forecast)
        )
    texts = [
        datasheet.header(sheet) + body,
        datasheet.markdown(sheet),
        fusesoc.core_file(sheet, version, list(sources), list(constraints), test_files),
        *sources.values(),
        *constraints.values(),
    ]
    if test:
        kind = buses.TESTS[wrapper.name if wrapper else None]
        vectors = kind.vectors(entry, entry.build(params), wrapper)
        texts += [selftest.program(name, kind.parts, kind.model), json.dumps(vectors) + "\n"]
    files = {n: text.encode() for n, text in zip(names, texts, strict=True)}
    return folder.write(files | kept, sheet)
