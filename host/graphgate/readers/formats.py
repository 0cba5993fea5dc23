"""The table of formats, and telling which one a file is in."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..support.errors import unknown
from . import tables, unread
from .graphs import (
    dimacs,
    dot,
    gexf,
    gml,
    graph6,
    graphml,
    json_graphs,
    matrix_market,
    metis,
    pajek,
)
from .source import Source
from .tables import adjacency, dense, edge_list
from .trees import expression, newick, nexus

Reader = Callable[[Source], list[Any]]


@dataclass(frozen=True)
class Format:
    #: What `--format` calls it; the first name is the usual one.
    names: tuple[str, ...]
    read: Reader
    suffixes: tuple[str, ...] = ()
    #: How a file in this format and in no other begins. It outranks the suffix.
    signature: str | None = None
    #: What a whole file looks like, to go by if its suffix says nothing.
    looks: str | None = None


_REMARKS = r"(?>[ \t]*(?:[%#].*)?\n)*+[ \t]*"

FORMATS = (
    Format(("mtx", "matrix-market"), matrix_market.read, (".mtx", ".mm"), r"\s*%%?matrixmarket"),
    Format(
        ("edges", "edgelist", "snap", "konect"),
        edge_list.read,
        (".edgelist", ".edges", ".el", ".wel", ".konect", ".snap"),
    ),
    Format(("counted",), edge_list.read_counted),
    Format(("matrix", "adjacency"), dense.read),
    Format(("npy",), dense.read_npy, (".npy",)),
    Format(
        ("dimacs", "pace"),
        dimacs.read,
        (".dimacs", ".col", ".gr", ".clq"),
        r"(?>[ \t]*(?:[c%#].*)?\n)*+[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    ),
    Format(
        ("stp", "steinlib"),
        dimacs.read_steinlib,
        (".stp",),
        r"\s*+(?:33d32945 stp|section (?:graph|comment)\s++(?:nodes|name)\b)",
    ),
    Format(("metis",), metis.read, (".graph", ".metis")),
    Format(
        ("gexf",),
        gexf.read,
        (".gexf",),
        r"\s*+(?><!--(?s:.*?)-->\s*+|<[?!][^>]*+>\s*+)*+<(?:\w++:)?gexf\b",
    ),
    Format(
        ("graphml",),
        graphml.read,
        (".graphml",),
        r"\s*<(?:\?xml|!--|!doctype|(?:\w++:)?graphml|graph\s)",
    ),
    Format(
        ("gml",),
        gml.read,
        (".gml",),
        rf"""(?>{_REMARKS}(?:(?:creator|version)\s.*\n|\w++[ \t]++"[^"]*+"))*+"""
        rf"{_REMARKS}graph\s*\[",
    ),
    Format(
        ("dot", "gv", "graphviz"),
        dot.read,
        (".dot", ".gv"),
        rf"""{dot.SKIPPED}(?:strict\s++)?(?:di)?graph\b{dot.SKIPPED}(?:"[^"]*+"|[\w.]++)?"""
        rf"""{dot.SKIPPED}\{{(?!'|\}}\s*+\w)""",
    ),
    Format(
        ("pajek",),
        pajek.read,
        (".net", ".paj"),
        rf"{_REMARKS}\*(?:vertices|network)\b|(?:.*+\n){{1,200}}?[ \t]*+\*vertices[ \t]++\d",
    ),
    Format(("nexus",), nexus.read, (".nex", ".nexus", ".nxs"), r"\s*+#nexus\s++(?:\[|begin\s)"),
    Format(("sif",), adjacency.read_sif, (".sif",)),
    Format(
        ("adjlist",),
        adjacency.read_lists,
        (".adjlist", ".adj", ".multiline_adjlist"),
        # NetworkX's three comments, or `vertex: neighbours` in every line.
        looks=rf"#.*+\n# GMT .*+\n#(?s:.*)|(?>{_REMARKS}[\w.-]++:(?:[ \t].*+)?(?:\n|\Z))++\s*+",
    ),
    Format(
        ("graph6", "sparse6", "digraph6"),
        graph6.read,
        (".g6", ".s6", ".d6"),
        r"\s*>>(?:graph|sparse|digraph)6<<",
        r"\s*+(?>[:&]?[?-~]++[ \t]*+(?:\n\s*+|$))++",
    ),
    Format(
        ("newick",),
        newick.read,
        (".nwk", ".newick", ".nw", ".tre", ".tree"),
        looks=r"\s*+[\[(](?s:.*);\s*+",
    ),
    Format(
        ("json",),
        json_graphs.read,
        (".json", ".jsonl", ".cyjs"),
        # An object, a list of lists, or a first line that is one pair in brackets.
        looks=r"""\s*+(?:\{\s*+(?:["']|\d++:)|\[\s*+[\[({]"""
        r"|\{\(|(?>\([^()\n]*+\), *+)++\([^()\n]*+\)\s*+\Z"
        r"|[\[(][^()\[\]\n,]++,[^()\[\]\n]++[\])],?[ \t]*+(?:\n|\Z))(?s:.*)",
    ),
    Format(("expr", "expression", "infix"), expression.read, (".expr",)),
    Format(("csv", "tsv", "table"), tables.read),
)


def format_names() -> list[str]:
    return [each.names[0] for each in FORMATS]


def named(name: str) -> Reader:
    for each in FORMATS:
        if name.lower() in each.names:
            return each.read
    raise unknown("format", name, format_names())


def detect(source: Source, usual: str | None) -> Reader:
    """By signature, then by suffix, then by looks; else `usual`, or some kind of table."""
    if source.data.startswith(b"\x93NUMPY") or source.suffix == ".npy":
        return dense.read_npy
    if not source.text or source.text.isspace():
        raise source.error(None, "the file is empty")
    unread.refuse(source, by_suffix=False)
    for each in FORMATS:
        if each.signature and re.match(each.signature, source.text, re.IGNORECASE):
            return each.read
    unread.refuse(source, by_suffix=True)
    for each in FORMATS:
        # `.tree` is also what people call a list of parents and children.
        if source.suffix in each.suffixes and (source.suffix != ".tree" or "(" in source.text):
            return each.read
    for each in FORMATS:
        plausible = not usual or each.read is not graph6.read
        if plausible and each.looks and re.fullmatch(each.looks, source.text):
            return each.read
    return named(usual or "table")
