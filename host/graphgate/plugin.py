"""What a plug-in builds on. `graphgate.register` adds its core; see docs/adding-a-core.md."""

from graphgate_rtl.core import Core, FixedLengthCore
from graphgate_rtl.packets import (
    Field,
    PacketFormat,
    edge_format,
    forest_format,
    label_format,
    row_format,
    vertex_field,
)
from graphgate_rtl.params import Parameter, bits_for_index, size_up_to
from graphgate_rtl.parts.pipeline import Flag, Pipeline, Stages
from graphgate_rtl.pram.core import LANES, SEED, ArrayCore
from graphgate_rtl.pram.lane import Lane
from graphgate_rtl.pram.programs.edges import EdgeCore
from graphgate_rtl.pram.programs.lists import list_format
from graphgate_rtl.pram.programs.parents import tree_format
from graphgate_rtl.status import Status

from .feeds.base import BadPacket, Feed
from .problems.base import GraphProblem, Marks, Problem, Result
from .problems.per_vertex import VertexProblem, WeightedTreeProblem

__all__ = [
    "LANES",
    "SEED",
    "ArrayCore",
    "BadPacket",
    "Core",
    "EdgeCore",
    "Feed",
    "Field",
    "FixedLengthCore",
    "Flag",
    "GraphProblem",
    "Lane",
    "Marks",
    "PacketFormat",
    "Parameter",
    "Pipeline",
    "Problem",
    "Result",
    "Stages",
    "Status",
    "VertexProblem",
    "WeightedTreeProblem",
    "bits_for_index",
    "edge_format",
    "forest_format",
    "label_format",
    "list_format",
    "row_format",
    "size_up_to",
    "tree_format",
    "vertex_field",
]
