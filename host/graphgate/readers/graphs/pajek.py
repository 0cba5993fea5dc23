"""Pajek networks and projects: arcs, edges, their list forms, and one- and two-mode matrices."""

import re

from ..builder import Builder, Numbered, quoted
from ..bulk import Plain, other_lines
from ..graph import Graph
from ..source import Source

_WORD = re.compile(r'"[^"]*"|\S+')
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# These have `*Vertices` lines of their own.
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Network:
    def __init__(self, source: Source, line: int, counts: list[str]) -> None:
        self.edges = edges = Builder(source)
        self.size = edges.count(line, counts[0] if counts else "", "vertices")
        self.first_mode = edges.vertex(line, counts[1], 0, self.size) if len(counts) > 1 else 0
        self.labels: dict[int, str] = {}
        self.labelled: dict[str, int] = {}
        self.cells = 0

    def vertex(self, line: int, text: str) -> int:
        if not text.isdigit() and text.strip('"') in self.labelled:  # some programs write labels
            return self.labelled[text.strip('"')]
        return self.edges.vertex(line, text, 1, self.size) - 1

    def take(self, section: str, line: int, words: list[str]) -> None:
        edges = self.edges
        if section == "*matrix":
            for word in words:
                self.cell(line, word)
            return
        if section != "*vertices" and words[1:] and words[0].endswith(":"):
            words = words[1:]  # the number of a relation
        u, directed = self.vertex(line, words[0]), section.startswith("*arcs")
        if section == "*vertices":
            if len(words) > 1:
                self.labels[u] = words[1].strip('"').strip()
                self.labelled[self.labels[u]] = u
        elif section.endswith("list"):
            for word in words[1:]:
                edges.add_mixed(line, u, self.vertex(line, word.lstrip("-")), None, directed)
        elif len(words) < 2:
            raise edges.source.error(line, "an edge needs two vertices")
        else:
            # Drawing attributes such as `c Blue` may stand in the weight's place.
            weighted = len(words) > 2 and (
                words[2][0] in "+-.0123456789" or words[2].lower() in ("nan", "na", "inf")
            )
            weight = edges.weight(line, words[2]) if weighted else None
            edges.add_mixed(line, u, self.vertex(line, words[1]), weight, directed)

    @property
    def matrix_cells(self) -> int:
        return (self.first_mode or self.size) * (self.size - self.first_mode)

    def cell(self, line: int, word: str) -> None:
        if self.cells == self.matrix_cells:
            raise self.edges.source.error(line, f"the matrix has more than {self.cells} entries")
        row, column = divmod(self.cells, self.size - self.first_mode)
        self.cells += 1
        weight = self.edges.entry(line, word)
        if weight or self.edges.source.zero_is_edge:
            self.edges.add_mixed(line, row, column + self.first_mode, weight, not self.first_mode)

    def end_section(self, section: str, line: int) -> None:
        if section == "*matrix" and self.cells < self.matrix_cells:
            short = f"the matrix has {self.cells} entries, not {self.matrix_cells}"
            raise self.edges.source.error(line, short)
        self.cells = 0

    def graph(self) -> Graph:
        return self.edges.mixed_graph(self.edges.labels_or(Numbered(1, self.size), self.labels))


def read(source: Source) -> list[Graph]:
    networks: list[_Network] = []
    section, skipping, line = "", False, 0
    prose = 0  # the first line of text that is in no section

    def expected() -> Plain | None:
        if section not in ("*arcs", "*edges"):
            return None
        return Plain(networks[-1].edges, 1, networks[-1].size, 1, section == "*arcs")

    for line, text in other_lines(source, expected):
        words = _WORD.findall(text) if '"' in text else text.split()
        if not words or words[0].startswith(("%", "#", "/*")):
            continue
        if words[0][0] != "*":
            if section:
                networks[-1].take(section, line, words)
            elif not skipping:
                prose = prose or line
            continue
        if section:
            networks[-1].end_section(section, line)
        keyword, section = words[0].lower().partition(":")[0], ""
        if keyword == "*network" or keyword in _OTHER_OBJECTS:
            skipping = keyword != "*network"
        elif skipping or keyword == "*description":
            continue
        elif keyword == "*vertices":
            networks.append(_Network(source, line, words[1:]))
            section = keyword
        elif keyword in _EDGE_SECTIONS and networks:
            section = keyword
        elif not networks and keyword not in _EDGE_SECTIONS:
            prose = prose or line
        else:
            raise source.error(line, f"{quoted(words[0])} cannot stand here")
    if section:
        networks[-1].end_section(section, line)
    if prose and not networks:
        raise source.error(prose, "expected '*Vertices'")
    if prose:
        source.notes.append(f"the text in no section, from line {prose}, was skipped")
    return [network.graph() for network in networks]
