"""Newick trees of any depth. Vertices are in preorder, and edges run from parent to child."""

import itertools
import re

from ..problems.graph import Graph
from ..support.wording import counted
from .builder import Builder, quoted
from .source import Source

_TOKEN = re.compile(r"""\[[^\]]*\]|'(?:[^']|'')*'|[(),:;]|[^(),:;\[\]']+|.""", re.DOTALL)


class _Tree:
    def __init__(self, source: Source) -> None:
        self.edges = Builder(source)
        self.labels = [""]
        self.parents = [-1]
        self.at = 0
        #: What the current vertex has had so far: "", "children", "label", "colon" or "length".
        self.had = ""

    def descend(self, line: int, parent: int) -> None:
        self.at, self.had = len(self.labels), ""
        self.labels.append("")
        self.parents.append(parent)
        self.edges.add(line, parent, self.at)

    def take(self, line: int, token: str) -> bool:
        """Whether the token may stand here."""
        parent = self.parents[self.at]
        if token == "(" and not self.had:
            self.descend(line, self.at)
        elif token == "," and parent >= 0 and self.had != "colon":
            self.descend(line, parent)
        elif token == ")" and parent >= 0 and self.had != "colon":
            self.at, self.had = parent, "children"
        elif token == ":" and self.had not in ("colon", "length"):
            self.had = "colon"
        elif token in "(),:;[]'" or self.had in ("label", "length"):
            return False
        elif self.had == "colon":
            length, self.had = self.edges.weight(line, token), "length"
            if self.at:
                self.edges.weights[self.at - 1], self.edges.weighted = length, True
        else:
            self.labels[self.at] = token[1:-1].replace("''", "'") if token[0] == "'" else token
            self.had = "label"
        return True

    def graph(self) -> Graph:
        """Unnamed vertices become n1, n2 and so on; a second `x` becomes `x.2`."""
        taken = set(self.labels)
        numbers: dict[str, itertools.count[int]] = {}
        names, repeats = [], 0
        for label in self.labels:
            if label and label not in numbers:
                numbers[label] = itertools.count(2)
                names.append(label)
                continue
            repeats += bool(label)
            count = numbers.setdefault(label, itertools.count(1))
            fresh = (f"{label}.{k}" if label else f"n{k}" for k in count)
            names.append(next(name for name in fresh if name not in taken))
            taken.add(names[-1])
        if repeats:
            self.edges.notes.append(f"numbered {counted(repeats, 'repeated name')}, as in 'x.2'")
        return self.edges.graph(names, True)


def read(source: Source) -> list[Graph]:
    graphs, tree, line = [], _Tree(source), 1
    for match in _TOKEN.finditer(source.text):
        # Programs wrap long trees anywhere, even inside a name.
        token = match[0].replace("\n", "").strip()
        if token == ";" and tree.at == 0 and tree.had not in ("", "colon"):
            graphs.append(tree.graph())
            tree = _Tree(source)
        elif token and not (token[0] == "[" and token[-1] == "]") and not tree.take(line, token):
            at = match.start() + len(match[0]) - len(match[0].lstrip())
            column = at - source.text.rfind("\n", 0, at)
            why = "a parenthesis is still open at" if token == ";" and tree.at else "unexpected"
            raise source.error(source.line_at(at), f"column {column}: {why} {quoted(token)}")
        line += match[0].count("\n")
    if tree.at or tree.had == "colon":
        raise source.error(
            source.last_line, "the tree is cut short: a parenthesis or a length is open"
        )
    return [*graphs, tree.graph()] if tree.had else graphs
