"""Formats that are known and not read. Most would pass for an edge list, and a wrong one."""

import itertools
import re

from .numbers import looks_numeric
from .source import Source

#: Each format's name, suffixes and beginning.
_FORMATS = (
    ("GDF", (".gdf",), r"(?:node|edge)def>"),
    ("TGF", (".tgf",), None),
    ("LGL", (".lgl",), None),
    ("UCINET's DL", (".dl",), r"dl[\s,]++(?:n|nr|nc|nm|format)\s*+(?:=|\d++\s++format)"),
    ("LEDA", (".gw", ".lgr", ".leda"), r"(?>#.*+\s++)*+leda\.graph"),
    ("Tulip's TLP", (".tlp",), r"\(tlp\b"),
    ("Netdraw's VNA", (".vna",), r"\*(?:node|tie) (?:data|properties)"),
    ("TSPLIB", (".tsp", ".atsp", ".hcp"), r"name *+:.*+\s++(?:type|comment) *+:"),
    ("Harwell-Boeing", (".hb", ".rb", ".rua", ".rsa", ".psa"), None),
    ("Mermaid", (".mmd",), r"(?:graph|flowchart) ++(?:td|tb|bt|lr|rl)[ ;]*+\n(?!\s*+\{)"),
    ("YAML", (".yaml", ".yml"), r"%yaml|!!python"),
    ("RDF", (".ttl", ".nt", ".n3"), r"@prefix\s"),
    ("hMETIS, a hypergraph", (".hgr",), None),
)
_SAMPLE = 2000


def refuse(source: Source, by_suffix: bool) -> None:
    """Raise `InputError` if the file is in one of these formats."""
    start = source.text[:4096].lstrip()
    for name, suffixes, beginning in _FORMATS:
        if (by_suffix and source.suffix in suffixes) or (
            beginning and re.match(beginning, start, re.IGNORECASE)
        ):
            raise _error(source, name)


def refuse_by_looks(source: Source) -> None:
    """TGF and LGL have no signature, and their '#' lines would pass for comments."""
    if "#" not in source.text:
        return
    if _is_tgf(source.text):
        raise _error(source, "TGF")
    rows = (text.split() for _, text in source.lines() if text.strip())
    if _is_lgl(list(itertools.islice(rows, _SAMPLE))):
        raise _error(source, "LGL")


def _error(source: Source, name: str) -> Exception:
    advice = "save it as GraphML or an edge list, or if it is something else, use --format"
    return source.error(None, f"this is {name}, which is not read; {advice}")


def _is_tgf(text: str) -> bool:
    """A line for each node, a lone '#', and edges between those nodes."""
    parts = re.split(r"\n#[ \t]*+(?:\n|\Z)", text, maxsplit=1)
    if len(parts) < 2 or parts[0].lstrip()[:1] in ("#", "%", ""):
        return False
    nodes = [words[0] for words in map(str.split, parts[0].split("\n")) if words]
    ends = {end for line in parts[1].split("\n", _SAMPLE)[:_SAMPLE] for end in line.split()[:2]}
    return bool(ends) and len(set(nodes)) == len(nodes) and ends <= set(nodes)


def _is_lgl(rows: list[list[str]]) -> bool:
    """`# vertex`, and below it a line `neighbour [weight]` for each of its edges."""
    heads = [row for row in rows if row[0].startswith("#")]
    others = [row for row in rows if not row[0].startswith("#")]
    if not others or rows[0][0] != "#" or any(len(row) != 2 or row[0] != "#" for row in heads):
        return False
    if any(re.search("[,;|]", row[0]) for row in others):
        return False
    if not all(len(row) == 1 or (len(row) == 2 and looks_numeric(row[1])) for row in others):
        return False
    return (
        all(len(row) == 1 for row in others)
        or bool({row[1] for row in heads} & {row[0] for row in others})
        or (len(heads) > 1 and not any(looks_numeric(row[0]) for row in others))
    )
