"""The C baselines in bench/c: which suit a problem, how they are fed, and the check of each."""

import ctypes
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphgate_sim.cache import cached
from graphgate_sim.models.components import component_labels
from graphgate_sim.models.forest import minimum_forest
from graphgate_sim.models.lists import ranks
from graphgate_sim.models.paths import distances, reachable
from graphgate_sim.models.strong import strong_labels

FLAGS = ("-O3", "-march=native")
TURNS = 4  # as in kernel.h
_NO_EDGE, _NO_PATH = 256, 255


class _Input(ctypes.Structure):
    _fields_ = (("data", ctypes.c_void_p), ("count", ctypes.c_int64), ("answer", ctypes.c_void_p))


@dataclass(frozen=True)
class Family:
    """Kernels that take one layout of the input, and give one of the answer."""

    names: tuple[str, ...]
    encode: Callable[[Any], Any]
    answer_type: str
    is_right: Callable[[Any, list[int]], bool]
    largest: int = 1 << 16
    #: Whether it takes only weights of 8 bits.
    bytewise: bool = False


def _rows(graph: Any) -> Any:
    side = 64 if graph.vertex_count <= 64 else 256
    return np.packbits(_matrix(graph, side, [1] * graph.edge_count, 0, bool), 1, "little")


def _matrix(graph: Any, side: int, values: Sequence[int], absent: int, kind: Any) -> Any:
    matrix = np.full((side, side), absent, kind)
    u, v = np.array(graph.edges, int).reshape(-1, 2).T
    matrix[u, v] = values
    if not graph.directed:
        matrix[v, u] = values
    return matrix


def _side(graph: Any) -> int:
    return max(16, 1 << (graph.vertex_count - 1).bit_length())


def _lengths(graph: Any) -> Any:
    matrix = _matrix(graph, _side(graph), graph.weights, _NO_PATH, np.uint8)
    np.fill_diagonal(matrix, 0)
    return matrix


def _begins(model: Callable[[Any], list[int]]) -> Callable[[Any, list[int]], bool]:
    return lambda given, answer: answer[: given.vertex_count] == model(given)


def _forest(graph: Any) -> list[tuple[int, int]]:
    ranked = [(*edge, rank) for edge, rank in zip(graph.edges, graph.ranks, strict=True)]
    return minimum_forest(graph.vertex_count, ranked)


def _prim_is_right(graph: Any, links: list[int]) -> bool:
    ends = [(v, link & 63) for v, link in enumerate(links[: graph.vertex_count]) if not link >> 14]
    return sorted((min(pair), max(pair)) for pair in ends) == _forest(graph)


def _kruskal_is_right(graph: Any, chosen: list[int]) -> bool:
    return sorted(graph.edges[e] for e in chosen[: graph.vertex_count] if e >= 0) == _forest(graph)


def _floyd_is_right(graph: Any, answer: list[int]) -> bool:
    size, side = graph.vertex_count, _side(graph)
    arcs = [(*arc, weight) for arc, weight in zip(graph.edges, graph.weights, strict=True)]
    return all(
        answer[u * side + v] == min(row.get(v, _NO_PATH), _NO_PATH)
        for u, row in enumerate(distances(size, arcs))
        for v in range(size)
    )


_LABELS = _begins(lambda g: component_labels(g.vertex_count, g.edges))
_SEARCH = Family(("search_by_levels", "search_by_turns"), _rows, "u1", _LABELS, 256)
_UNION_FIND = Family(
    ("union_find", "union_find_by_roots"), lambda g: np.array(g.edges, np.int32), "i4", _LABELS
)
_KRUSKAL = Family(
    ("kruskal",),
    lambda g: np.column_stack([g.edges, g.ranks]).astype(np.int32),
    "i4",
    _kruskal_is_right,
)
_PRIM = Family(
    ("prim",),
    lambda g: _matrix(g, _side(g), g.ranks, _NO_EDGE, np.uint16),
    "u2",
    _prim_is_right,
    64,
    bytewise=True,
)
_STRONG = Family(
    ("path_based", "trim_and_search"),
    _rows,
    "u1",
    _begins(lambda g: strong_labels(g.vertex_count, g.edges)),
    64,
)
_CLOSURE = Family(
    ("warshall", "closure_by_components", "closure_by_search"),
    _rows,
    "u8",
    _begins(lambda g: [sum(1 << v for v in row) for row in reachable(g.vertex_count, g.edges)]),
    64,
)
_FLOYD = Family(("floyd_warshall",), _lengths, "u1", _floyd_is_right, 32, bytewise=True)
_WALK = Family(
    ("walk", "interleaved_walkers"),
    lambda lists: np.array([-1 if s is None else s for s in lists.successors], np.int32),
    "i4",
    _begins(lambda lists: ranks(lists.successors)),
)


def families_for(problem: str, feed: str, params: dict[str, Any]) -> list[Family]:
    """The C gets the graph as the core does: as a matrix, or as a list of edges."""
    listed = feed.endswith("edges")
    suited = {
        "components": [_UNION_FIND if listed else _SEARCH],
        "min-forest": [_KRUSKAL if listed else _PRIM],
        "strong": [_STRONG],
        "closure": [_CLOSURE],
        "shortest-paths": [_FLOYD],
        "rank": [_WALK],
    }.get(problem, [])
    narrow = params.get("width", 8) <= 8
    return [f for f in suited if params["size"] <= f.largest and (narrow or not f.bytewise)]


@cache
def _library() -> Any:
    sources = sorted(Path(__file__).with_name("c").iterdir())
    command: list[Any] = [
        "cc",
        *FLAGS,
        "-shared",
        "-fPIC",
        *(s for s in sources if s.suffix == ".c"),
    ]
    target = subprocess.check_output(["cc", *FLAGS, "-dM", "-E", "-"], input="", text=True)

    def build(folder: Path) -> None:
        subprocess.check_call([*command, "-o", folder / "lib.so"])

    key = [target, *(source.read_text() for source in sources)]
    return ctypes.CDLL(str(cached("baselines", key, build) / "lib.so"))


def _aligned(array: Any) -> Any:
    """A copy that starts on a cache line, as vector loads want."""
    room = np.zeros(array.nbytes + 64, np.uint8)
    start = -room.ctypes.data % 64
    copy = room[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


class Batch:
    """Inputs of one size, a multiple of `TURNS` of them, laid out in memory for a family."""

    def __init__(self, family: Family, inputs: list[Any]) -> None:
        self._family, self._inputs, self._size = family, inputs, inputs[0].vertex_count
        #: The kernels that this CPU can run.
        self.kernels = [name for name in family.names if hasattr(_library(), name)]
        self._arrays = [_aligned(family.encode(given)) for given in inputs]
        blank = np.zeros(max(self._size, 1024), family.answer_type)
        self._answers = [_aligned(blank) for _ in range(TURNS)]
        longest = max(map(len, self._arrays))
        self._spare = _aligned(np.zeros(4 * self._size + 2 * longest + 2, np.int32))
        self._records = (_Input * len(inputs))()
        for k, array in enumerate(self._arrays):
            answer = self._answers[k % TURNS]
            self._records[k] = _Input(array.ctypes.data, len(array), answer.ctypes.data)

    def run(self, kernel: str, times: int, first: int = 0, count: int | None = None) -> None:
        """Answer the inputs some `times` over."""
        given, spare = ctypes.byref(self._records[first]), ctypes.c_void_p(self._spare.ctypes.data)
        function = getattr(_library(), kernel)
        _library().repeat(function, times, self._size, given, count or len(self._inputs), spare)

    def check(self, kernel: str) -> None:
        """Hold every answer to the reference model."""
        for first in range(0, len(self._inputs), TURNS):
            for answer in self._answers:
                answer.fill(0x55)
            self.run(kernel, 1, first, TURNS)
            for given, answer in zip(self._inputs[first:], self._answers, strict=False):
                if not self._family.is_right(given, answer.tolist()):
                    raise RuntimeError(f"the C baseline {kernel} is wrong")
