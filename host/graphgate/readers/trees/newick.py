"""Newick trees of any depth. Vertices are in preorder, and edges run from parent to child."""

import itertools
import re
from collections.abc import Mapping

from ...support.wording import counted
from ..builder import Builder, quoted
from ..graph import Graph
from ..source import Source

QUOTED = r"""'(?>[^']++|'')*+'|"(?>[^"]++|"")*+\x22"""
# A quote opens a name only at its start.
_TOKEN = re.compile(rf"""\s*+({QUOTED}|[^(),:;\[\]'"][^(),:;\[\]]*+|.)""")
_BRACKET = re.compile(r"[\[\]]")


def unquoted(token: str) -> str:
    mark = token[0]
    is_quoted = mark in "'\"" and len(token) > 1 and token[-1] == mark
    return token[1:-1].replace(2 * mark, mark) if is_quoted else token


class Scanner:
    """A place in a file whose comments stand in square brackets, which may nest."""

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        #: Where the latest token starts and ends, and its line.
        self.start, self.end, self.line = 0, 0, 1
        self._nesting = True

    def next(self, pattern: re.Pattern[str]) -> str | None:
        while match := pattern.match(self.text, self.end):
            self.line += self.text.count("\n", self.start, match.start(1))
            self.start, self.end = match.span(1)
            if match[1] != "[":
                return match[1]
            self._skip_comment()
        return None

    def _skip_comment(self) -> None:
        depth = 1
        for bracket in _BRACKET.finditer(self.text, self.end) if self._nesting else ():
            if not (depth := depth + (1 if bracket[0] == "[" else -1)):
                self.end = bracket.end()
                return
        self._nesting = False  # a comment has a stray '[', so each ends at its first ']'
        self.end = self.text.find("]", self.end) + 1
        if not self.end:
            raise self.error("a comment is not closed after '['")

    def error(self, message: str) -> Exception:
        column = self.start - self.text.rfind("\n", 0, self.start)
        return self.source.error(self.line, f"column {column}: {message}")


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
        elif token in "(),:;[]'\"" or self.had in ("label", "length"):
            return False
        elif self.had == "colon":
            length, self.had = self.edges.weight(line, token), "length"
            if self.at:
                self.edges.weights[self.at - 1], self.edges.weighted = length, True
        else:
            self.labels[self.at] = unquoted(token)
            self.had = "label"
        return True

    def graph(self, leaves: Mapping[str, str]) -> Graph:
        """Unnamed vertices become n1, n2 and so on; a second `x` becomes `x.2`."""
        if leaves:
            inner = set(self.parents)
            self.labels = [x if v in inner else leaves.get(x, x) for v, x in enumerate(self.labels)]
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


def read_tree(scanner: Scanner, leaves: Mapping[str, str]) -> Graph | None:
    """The next tree, if there is one, with the names in `leaves` translated."""
    tree = _Tree(scanner.source)
    while token := scanner.next(_TOKEN):
        # Programs wrap long trees anywhere, even inside a name.
        token = token.replace("\n", "").strip()
        if token == ";" and tree.at == 0 and tree.had not in ("", "colon"):
            break
        if not tree.take(scanner.line, token):
            why = "a parenthesis is still open at" if token == ";" and tree.at else "unexpected"
            raise scanner.error(f"{why} {quoted(token)}")
    if tree.at or tree.had == "colon":
        short = "the tree is cut short: a parenthesis or a length is open"
        raise scanner.source.error(scanner.source.last_line, short)
    return tree.graph(leaves) if tree.had else None


def read(source: Source) -> list[Graph]:
    scanner = Scanner(source)
    return list(iter(lambda: read_tree(scanner, {}), None))
