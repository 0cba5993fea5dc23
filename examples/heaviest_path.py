"""An algebra of one's own: the weight of the heaviest path from each vertex down to a leaf.

graphgate run heaviest-path TREE --plugin examples/heaviest_path.py
"""

from amaranth import Mux

import graphgate
from graphgate.plugin import Field, Parameter, WeightedTreeProblem, bits_for_index
from graphgate_rtl.pram.programs.contraction import Algebra, Contraction


def larger(a, b):
    return Mux(a < b, b, a)


class HeaviestPath(Algebra):
    """An edge turns its child's answer x into max(x + extra, floor)."""

    def __init__(self, weight_width, width):
        self.inputs = (Field("weight", weight_width, "the vertex's weight"),)
        self.outputs = (Field("path", width, "the heaviest path down from the vertex"),)
        self.state = {"weight": weight_width, "best": width}  # `best` is over the raked children
        self.form = {"extra": width, "floor": width}  # all zeros is the identity
        self.label = {"path": width}

    def start(self, p, beat):
        return {"weight": beat.weight}

    def mark(self, p, form, child):
        return {"path": larger(child.weight + child.best + form.extra, form.floor)}

    def merge(self, p, first, second):
        return {"path": larger(first.path, second.path)}

    def rake(self, p, vertex, side, label):
        return {"weight": vertex.weight, "best": larger(vertex.best, label.path)}

    def compress(self, p, above, vertex, side, below):
        step = p.keep(above.extra + vertex.weight)  # a register, so this takes two cycles
        floor = larger(step + larger(vertex.best, below.floor), above.floor)
        return {"extra": step + below.extra, "floor": floor}

    def answer(self, vertex):
        return {"path": vertex.weight + vertex.best}


class HeaviestPathCore(Contraction):
    """The heaviest path down from each vertex, by contracting isolated chains."""

    parameters = (*Contraction.parameters, Parameter("width", "the bits of a weight", 1, 32))

    def __init__(self, *, size, lanes=2, width=8):
        algebra = HeaviestPath(width, width + bits_for_index(size))
        super().__init__(algebra=algebra, scheme="isolate", size=size, lanes=lanes, width=width)


class HeaviestPathProblem(WeightedTreeProblem):
    name = "heaviest-path"
    summary = "the weight of the heaviest path from each vertex down to a leaf"
    key = "paths"

    def model(self, parents, weights):
        best = list(weights)
        for vertex in range(len(parents)):
            total = 0
            while vertex is not None:
                total += weights[vertex]
                best[vertex] = max(best[vertex], total)
                vertex = parents[vertex]
        return best


graphgate.register(HeaviestPathProblem(), "isolate", HeaviestPathCore, "weighted tree")
