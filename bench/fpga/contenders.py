"""The cores that are set against the CPU, each on every kind of input of a workload."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from graphgate.catalogue import Entry, find
from graphgate_rtl.core import Core

from ..logic import logic_of
from ..workloads import WORKLOADS, Workload
from . import blobs, packets, routes
from .wrapped import VIDEO, Wrapped


class Contender(NamedTuple):
    title: str
    #: One of the entry's `measured`, so that it is routed.
    params: Mapping[str, Any]
    workload_key: str
    #: Simulates a batch, checks the answers, and gives the figures of `packets.simulate`.
    simulate: Callable[[Entry, Core, list[Any]], dict[str, float]] = packets.simulate
    #: The wrapper that it is routed and simulated in, if any.
    wrapped: Wrapped | None = None

    @property
    def entry(self) -> Entry:
        return find(*self.title.split())

    @property
    def key(self) -> str:
        return self.wrapped.key if self.wrapped else routes.key_of(self.entry, self.params)

    def design(self) -> str:
        return self.wrapped.design() if self.wrapped else logic_of(self.entry.build(self.params))

    @property
    def workload(self) -> Workload:
        return WORKLOADS[self.workload_key]


_BANKS = {"size": 16384, "lanes": 32}
_FRAME = {"size": 1920, "height": 1080}
_GREY = {**_FRAME, "pixels": 32, "depth": 8}

GRAPHS = (
    Contender("components wide-frontier", {"size": 256, "lanes": 8}, "components matrix 256"),
    Contender("min-forest prim", {"size": 64, "width": 8}, "min-forest matrix 64"),
    Contender("strong warshall", {"size": 64}, "strong matrix 64"),
    Contender("closure warshall", {"size": 64}, "closure matrix 64"),
    Contender("strong warshall", {"size": 64, "lanes": 8}, "strong matrix 64"),
    Contender("closure warshall", {"size": 64, "lanes": 8}, "closure matrix 64"),
    Contender("shortest-paths warshall", {"size": 16, "width": 8}, "shortest-paths matrix 16"),
    Contender("shortest-paths warshall", {"size": 32, "width": 8}, "shortest-paths matrix 32"),
    Contender("components banked", _BANKS, "components edges 16384"),
    Contender("min-forest banked", {**_BANKS, "width": 16}, "min-forest edges 16384"),
    Contender("rank walkers", _BANKS, "rank list 16384"),
)

BLOBS = (
    Contender("blobs runs", {**_FRAME, "pixels": 1}, "blobs frames 1920", blobs.simulate),
    Contender("blobs runs", {**_FRAME, "pixels": 32}, "blobs frames 1920", blobs.simulate),
    Contender("blobs runs", VIDEO.params, "blobs frames 1920", blobs.behind_video, VIDEO),
    Contender("blobs runs", _GREY, "blobs weighted 1920", blobs.simulate),
    Contender("blobs runs", {**_GREY, "moments": 2}, "blobs moments 1920", blobs.simulate),
)

#: The core of which `chip` fills a device.
CHIP_CORE = Contender(
    "components banked", {"size": 16384, "lanes": 8, "lean": 1}, "components edges 16384"
)

CONTENDERS = (*GRAPHS, CHIP_CORE, *BLOBS)
