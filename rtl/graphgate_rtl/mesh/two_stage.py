"""The two-stage cores: a block counter and a controller around the two meshes."""

from typing import Any, ClassVar

from amaranth import Cat, Module, Mux, Signal

from ..core import FixedLengthCore
from ..internals import maybe_unused
from ..packets import SPARSITY, WIDTH, PacketFormat, forest_format, label_format, list_format
from ..params import Parameter, size_up_to
from .forest import ForestMesh
from .geometry import Geometry
from .peeling import PeelingMesh
from .stage import MeshOfProcessors
from .trees import ForestTrees, PeelingTrees

SIZE = size_up_to(256)


class TwoStage(FixedLengthCore):
    """The program of HMS 5.3: filter blocks until the buffer is full, then merge, to the end."""

    parameters: ClassVar[tuple[Parameter, ...]] = (SIZE,)
    fixed_schedule = True

    def __init__(self, output_format: PacketFormat, width: int = 0) -> None:
        self.geometry = Geometry(self.size)
        super().__init__(self.geometry.block_format(width), output_format)

    def stages(self) -> MeshOfProcessors:
        """A new stage two, with its stage one."""
        raise NotImplementedError

    @property
    def length(self) -> int:
        return len(self.geometry.corners())

    def build_cycles(self) -> int:
        mesh = maybe_unused(self.stages())
        maybe_unused(mesh.trees)
        merges = -(-self.length // mesh.period)
        filtering = self.length * (1 + mesh.trees.cycles())
        return filtering + merges * mesh.merge_cycles() + mesh.answer_cycles()

    def build(self, m: Module, i: Any, o: Any) -> None:
        m.submodules.processors = mesh = self.stages()
        m.submodules.trees = trees = mesh.trees
        mesh.o = o
        block, buffered = self.geometry.block, Signal(mesh.period.bit_length())
        m.d.comb += [trees.start.eq(i.valid & i.ready), trees.block.eq(i.p.data.block)]
        if trees.width:
            m.d.comb += Cat(trees.weights).eq(i.p.data.weights)
        with m.If(trees.start):
            m.d.sync += [trees.left.eq(trees.left + block), mesh.close.eq(i.p.last)]
            with m.If(i.p.last):
                m.d.sync += [trees.top.eq(0), trees.left.eq(0)]
            with m.Elif(trees.left >= self.size - block):
                m.d.sync += [trees.top.eq(trees.top + block), trees.left.eq(trees.top + block)]

        with m.FSM() as fsm:
            with m.State("read"):
                m.d.comb += [i.ready.eq(1), mesh.clear.eq(trees.left == 0)]
                with m.If(i.valid):
                    m.d.sync += buffered.eq(buffered + 1)
                    m.next = "filter"
            with m.State("filter"), m.If(trees.finishing):
                m.next = "read"
                with m.If(mesh.close | (buffered == mesh.period)):
                    m.d.comb += mesh.merge.eq(1)
                    m.d.sync += buffered.eq(0)
                    m.next = "merge"
            with m.State("merge"), m.If(mesh.merged):
                m.next = "read"
                with m.If(mesh.close):
                    m.next = "answer"
            with m.State("answer"), m.If(o.valid & o.ready & o.p.last):
                m.next = "read"
        self.watch(
            "mesh of trees", fsm.ongoing("filter") + trees.sending, ("idle", "filter", "send")
        )
        doing = Mux(fsm.ongoing("answer"), 3, Mux(fsm.ongoing("merge"), 2, trees.sending))
        self.watch("mesh of processors", doing, ("idle", "buffer", "merge", "answer"))


class ComponentsTwoStage(TwoStage):
    """Connected components, block by block on two meshes (Hochschild, Mayr and Siegel 5.3).

    A mesh of trees labels each block and passes on an edge from each vertex to its label. A mesh of
    processors buffers those, and merges them with its own by sorting and routing.
    """

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(label_format(size))

    def stages(self) -> MeshOfProcessors:
        return ForestMesh(ForestTrees(self.geometry))


class MinForestTwoStage(TwoStage):
    """The minimum spanning forest, block by block on two meshes (HMS 5.4).

    A mesh of trees finds each block's minimum forest. A mesh of processors buffers those, and
    merges them with its own by sorting and routing. Weights are unsigned; ties go to the smaller
    pair of endpoints.
    """

    parameters = (SIZE, WIDTH)

    def __init__(self, *, size: int, width: int = 8) -> None:
        self.check(size=size, width=width)
        super().__init__(forest_format(size), width)

    def stages(self) -> MeshOfProcessors:
        return ForestMesh(ForestTrees(self.geometry, self.params["width"]))


class SpanningForestTwoStage(TwoStage):
    """A spanning forest, block by block on two meshes (Hochschild, Mayr and Siegel 5.4).

    Both meshes keep the edges by which components hook, as for the minimum forest. They hold no
    weights, and order edges by their endpoints alone.
    """

    def __init__(self, *, size: int) -> None:
        self.check(size=size)
        super().__init__(forest_format(size))

    def stages(self) -> MeshOfProcessors:
        return ForestMesh(ForestTrees(self.geometry, keeps_edges=True))


class OrientTwoStage(TwoStage):
    """A 2c-representation, block by block on two meshes (Hochschild, Mayr and Siegel 5.4).

    A mesh of trees spreads each block's edges over its roots. A mesh of processors stores them all,
    and then peels off the vertices of degree at most 2c, where c is `sparsity`, in rounds of
    sorting. The answer 0 proves that some subgraph has more than c edges a vertex.
    """

    parameters = (SIZE, SPARSITY)

    def __init__(self, *, size: int, sparsity: int = 3) -> None:
        self.check(size=size, sparsity=sparsity)
        super().__init__(list_format(size, 2 * sparsity))

    def stages(self) -> MeshOfProcessors:
        return PeelingMesh(PeelingTrees(self.geometry, self.params["sparsity"]))
