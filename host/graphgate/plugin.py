"""What a plug-in builds on. `graphgate.register` adds its core; see docs/adding-a-core.md."""

from graphgate_rtl.core import Core, FixedLengthCore
from graphgate_rtl.packets import Field, PacketFormat, label_format, row_format
from graphgate_rtl.params import Parameter, bits_for_index, size_up_to
from graphgate_rtl.parts.pipeline import Flag, Pipeline, Stages
from graphgate_rtl.status import Status

from .feeds.base import BadPacket, Feed
from .problems.base import GraphProblem, Marks, Problem, Result
from .problems.per_vertex import VertexProblem, WeightedTreeProblem

__all__ = [
    "BadPacket",
    "Core",
    "Feed",
    "Field",
    "FixedLengthCore",
    "Flag",
    "GraphProblem",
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
    "label_format",
    "row_format",
    "size_up_to",
]
