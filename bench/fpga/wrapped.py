"""The blob core behind the buses that a camera needs, placed and routed with its wrapper."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from graphgate.catalogue import Entry, find
from graphgate.running.wrappers import wrap
from graphgate.support.wording import settings
from graphgate_boards import bare
from graphgate_boards.devices import DEVICES
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.design import TOP

from .. import results
from ..logic import logic_digest
from . import routes

ENTRY = find("blobs", "runs")


class Wrapped(NamedTuple):
    params: Mapping[str, Any]
    bus: str
    width: int
    device: str = routes.DEVICE

    @property
    def flags(self) -> str:
        return settings({"bus": self.bus, "bus_width": self.width}) + " --aligned"

    @property
    def key(self) -> str:
        return f"{routes.key_of(ENTRY, self.params)} {self.flags}"

    def build(self) -> Any:
        return wrap(ENTRY.build(self.params), self.bus, self.width, aligned=True)

    def design(self) -> str:
        return logic_digest(self.build().to_verilog(TOP))


VIDEO = Wrapped({"size": 1920, "height": 1080, "pixels": 32}, "video", 256)
#: On the Tang Nano 9K's device.
CAMERA = Wrapped({"size": 1280, "height": 1024, "depth": 10}, "camera", 288, "gw1nr-9")


def _now(point: Wrapped) -> dict[str, Any]:
    return {"design": point.design(), "tools": Toolchain().versions(DEVICES[point.device].family)}


def _due(entries: list[Entry], size: int | None, again: bool) -> list[Wrapped]:
    stored = results.load("wrapped")
    return [
        point
        for point in (VIDEO, CAMERA)
        if ENTRY in entries and size in (None, point.params["size"])
        if again or not _now(point).items() <= stored.get(point.key, {}).items()
    ]


def stale(entries: list[Entry], size: int | None = None) -> list[str]:
    return [point.key for point in _due(entries, size, False)]


def measure(entries: list[Entry], size: int | None, again: bool) -> None:
    results.keep_only("wrapped", (VIDEO.key, CAMERA.key))
    for point in _due(entries, size, again):
        wrapper = point.build()
        design = wrapper.to_verilog(TOP), bare.behind_registers(wrapper, TOP)
        with tempfile.TemporaryDirectory() as folder:
            figures = bare.measure(Toolchain(), DEVICES[point.device], Path(folder), *design)
            clocks = json.loads(Path(folder, "report.json").read_text())["fmax"]
        line = asdict(figures) | {"device": point.device}
        for name, clock in clocks.items():
            line["pclk_mhz" if "pclk" in name else "fmax_mhz"] = round(clock["achieved"], 2)
        results.store("wrapped", ENTRY.title, point.key, line | _now(point))
        print(f"{point.key}: {line['luts']} LUTs, {line['fmax_mhz']} MHz", flush=True)
