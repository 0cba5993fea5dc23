"""Contraction with exclusive reads and writes, by isolating chains (Algorithm 2.15)."""

from typing import Any

from amaranth import Mux, Value

from .algebra import Algebra
from .tree import Scheme, Sweep, Tree, contraction_rounds, jumping_columns


class Isolate(Scheme):
    """A tag is two bits: whether the chain goes on `up` from the vertex, and `down` from it.

    The paper's H is up alone, M is both and R is down alone. A jump takes over the parent's `up`,
    which turns M into R and sets H free. `jumps` and `spent` are the tag as the round began.
    """

    def columns(self, size: int, algebra: Algebra, edge: Any) -> dict[str, Any]:
        return {**jumping_columns(algebra, edge), "up": 1, "down": 1, "spent": 1}

    def round_bound(self, size: int, lanes: int) -> int:
        return contraction_rounds(size)

    def run(self, tree: Tree) -> None:
        isolate(tree, tree.each, tree.size)


def _free(vertex: Any) -> Value:
    return (vertex.missing == 1) & ~vertex.jumps & ~vertex.spent & ~vertex.root


def isolate(tree: Tree, sweep: Sweep, size: int) -> None:
    """Contract and expand the tree of the at most `size` vertices that `sweep` visits."""
    p, vertices, most = tree.p, tree.vertices, contraction_rounds(size)
    unfinished = p.shared("unfinished")
    with p.loop(most=most + 1) as rounds:
        p.phase("isolate")
        with sweep() as v:
            me = vertices.read(v)
            with p.when(me.root & (me.missing != 0)):
                p.set(unfinished, 1)
            with p.when_any(_free(me)), p.when(_free(vertices.read_in_turn(me.edge.parent))):
                vertices.write(v, up=1)
                vertices.write(me.edge.parent, down=1)
        with p.when_any(unfinished):
            with sweep() as v:
                me = vertices.read(v)
                ripe = (me.missing == 0) & ~me.up & ~me.root & ~me.complete
                anchor = Mux(me.up | ~me.spent, me.edge, me.anchor)
                vertices.write(v, jumps=me.up, spent=me.down, ripe=ripe, anchor=anchor)
            p.phase("compress")
            with sweep() as v:
                me = vertices.read(v)
                with p.when_any(me.jumps):
                    vertices.write(v, up=tree.jump(v, me).jumps)
            p.phase("rake")
            with sweep() as v:
                me = vertices.read(v)
                vertices.write(v, jumps=me.up, complete=me.complete | me.ripe)
                with p.when_any(me.ripe):
                    tree.rake(me.edge.parent, me.edge.side, tree.mark(me))
            p.count_round()
            p.set(unfinished, 0)
            rounds.again()
    tree.expand(sweep, most=2 * most, exclusive=True)
