"""The trees in a NEXUS file. Its other blocks are passed over."""

import re

from ..graph import Graph
from ..source import Source
from .newick import QUOTED, Scanner, read_tree, unquoted

_WORD = re.compile(rf"\s*+({QUOTED}|[\[;,=]|[^\s\[;,=]++)")


def read(source: Source) -> list[Graph]:
    scanner, graphs = Scanner(source), []
    if (scanner.next(_WORD) or "").lower() != "#nexus":
        raise source.error(scanner.line, "expected '#NEXUS'")
    block = ""
    taxa: dict[str, str] = {}
    names: dict[str, str] = {}
    while word := scanner.next(_WORD):
        command, words = word.lower(), []
        is_tree = block == "trees" and command in ("tree", "utree")
        while word != ";" and not (is_tree and word == "="):
            if (word := scanner.next(_WORD)) is None:
                if command == "end":
                    break
                raise source.error(source.last_line, "the file is cut short: a ';' is missing")
            words += [unquoted(word)] * (word not in (";", ","))
        if is_tree:
            if word != "=" or not (tree := read_tree(scanner, names)):
                raise source.error(scanner.line, "expected 'TREE NAME = (...);'")
            graphs.append(tree)
        elif command == "begin":
            block, names = "".join(words).lower(), taxa
        elif command in ("end", "endblock"):
            block = ""
        elif command == "taxlabels":  # a tree may name a taxon by its number
            numbered = {str(k): name for k, name in enumerate(words, 1)}
            taxa = numbered | {name: name for name in words}
        elif command == "translate" and block == "trees":
            if len(words) % 2:
                raise source.error(scanner.line, "TRANSLATE takes pairs of a key and a name")
            names = dict(zip(words[::2], words[1::2], strict=True))
    if not graphs:
        raise source.error(None, "this NEXUS file has no trees")
    return graphs
