"""Stage two for components and forests: Boruvka's algorithm by sorting and routing."""

import enum
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data

from ..checks import relies_on
from ..parts import named
from ..parts.sequencer import Sequencer, Step
from ..parts.words import Words, when
from .grid import Grid
from .records import Records
from .rounds import hooking_rounds
from .router import Router
from .stage import MeshOfProcessors
from .trees import ForestTrees

#: A processor's places in the router: first its vertex, then its kept and its buffered edge.
_EDGE_PLACES = 2
_PLACES = 1 + _EDGE_PLACES
#: The members that order edges, from the least significant: by weight, then by their ends.
_KEY = ("v", "u", "weight")


class Errand(enum.Enum):
    """One use of the router. It has three steps: "post", "route" and "take"."""

    #: Each edge reads the label of one of its ends.
    READ_U = enum.auto()
    READ_V = enum.auto()
    #: Each edge between two components offers itself to the root on one side.
    OFFER_U = enum.auto()
    OFFER_V = enum.auto()
    #: Each vertex reads its label's label.
    JUMP = enum.auto()


class _Post(NamedTuple):
    """The messages of an errand. A vertex always posts to its own name."""

    edge_address: Words
    vertex_data: Words
    edge_data: Words


class ForestMesh(MeshOfProcessors):
    """Each processor has a vertex, an edge kept from the last merge, and a buffered edge.

    In a round, each edge reads the labels of its ends and, if they differ, offers itself to both.
    Each component hooks by the least offer, and pointer jumps flatten the trees. For a forest the
    hooking edges are kept; for components, as in the paper, an edge from each vertex to its label.
    """

    def __init__(self, trees: ForestTrees) -> None:
        super().__init__(trees)
        self.period, self._keeps_edges = self.geometry.columns, trees.keeps_edges
        self._places = Grid(self.geometry.rows, self.geometry.columns, _PLACES)
        self._count = count = self._places.processors
        bits = self.geometry.bits

        # In a forest, u < v. A message is the less for its edge's key, then for its label; one
        # that is `silent` loses to all, and so only listens.
        self._edge = data.StructLayout({"v": bits, "u": bits, "weight": trees.width, "present": 1})
        key_bits = sum(self._edge[name].width for name in _KEY) if self._keeps_edges else 0
        self._message = data.StructLayout({"label": bits, "key": key_bits, "silent": 1})

        self._label = Words.registers(count, bits, "label")
        #: The edge by which a vertex, then a root, hooked its component to another.
        self._hook = Records.registers(self._edge, count, "hook")
        self._kept = Records.registers(self._edge, count, "kept")
        self._buffer = Records.registers(self._edge, count, "buffer")
        #: The labels at the ends of the kept edges, and then of the buffered ones.
        self._u_label = Words.registers(_EDGE_PLACES * count, bits, "u_label")
        self._v_label = Words.registers(_EDGE_PLACES * count, bits, "v_label")

    def merge_steps(self) -> list[Step]:
        errands: list[Errand] = []
        for jumps in hooking_rounds(self.geometry.size):
            if errands:  # in the first round every vertex is its own label
                errands += [Errand.READ_U, Errand.READ_V]
            errands += [Errand.OFFER_U, Errand.OFFER_V, *[Errand.JUMP] * jumps]
        parts = (("post", 1), ("route", Router.cycles(self._places)), ("take", 1))
        return [("begin", 1), *(((part, e), cycles) for e in errands for part, cycles in parts)]

    def answer_cycles(self) -> int:
        return self.geometry.size

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        count = self._count
        grid = Grid(self._places.rows, self._places.columns).within(m)
        names = grid.ranks()
        m.submodules.steps = steps = Sequencer(self.merge_steps())
        m.submodules.router = router = Router(self._places, len(names), self._message.size)
        m.d.comb += [steps.start.eq(self.merge), self.merged.eq(steps.finishing)]

        replies = Records(self._message, router.least)
        at_vertex, at_edges = replies.lanes(0, count), replies.lanes(count, _PLACES * count)
        self._post(m, steps, router, names, self._posts(m, grid, at_vertex))

        # No two of these procedures act on one register in the same cycle.
        self._fill_buffer(m, grid, emptied=steps.finishing | self.clear)
        self._begin(m, steps.during("begin"), names)
        for errand, labels in ((Errand.READ_U, self._u_label), (Errand.READ_V, self._v_label)):
            with m.If(steps.during(("take", errand))):
                m.d.sync += labels.eq(at_edges["label"])
        self._take_offer(m, steps.during(("take", Errand.OFFER_V)), at_vertex)
        self._jump(m, steps.during(("take", Errand.JUMP)), names, at_edges.lanes(0, count)["label"])
        with m.If(self.clear):
            m.d.sync += self._hook.mask("present").eq(0)
        self._answer(m, grid)
        return m

    def _with_buffered(self, kept: Records) -> Records:
        return Records(self._edge, Words.side_by_side([kept.words, self._buffer.words]))

    def _fill_buffer(self, m: Module, grid: Grid, *, emptied: Value) -> None:
        """The rows shift in, from the east, what the mesh of trees sends."""
        trees, buffer = self.trees, self._buffer
        sent = Records.of(
            self._edge, v=trees.v, u=trees.u, weight=trees.weight, present=trees.present
        )
        shifted = Words(map(grid.east, buffer.words.planes, sent.words.planes))
        with m.If(trees.sending):
            m.d.sync += buffer.words.eq(shifted)
        with m.If(emptied):
            m.d.sync += buffer.mask("present").eq(0)

    def _begin(self, m: Module, now: Value, names: Words) -> None:
        """The last merge's result becomes the kept edges, and each vertex is alone again."""
        hook = result = self._hook
        if not self._keeps_edges:
            result = Records.of(
                self._edge, v=names, u=self._label, weight=Words([]), present=hook["present"]
            )
        edges = self._with_buffered(result)
        with m.If(now):
            m.d.sync += [
                *self._kept.words.eq(result.words),
                *self._v_label.eq(edges["v"]),
                *self._u_label.eq(edges["u"]),
                *self._label.eq(names),
                hook.mask("present").eq(0),
            ]

    def _edges(self, m: Module, grid: Grid) -> tuple[Records, Words, Words]:
        """The kept and the buffered edges, and the labels at their ends.

        Where components hook to their least neighbour, the least vertex stays a root in both
        stages. So the first processor keeps no edge, and the first row buffers none. Masking them
        lets synthesis drop their registers. In a forest they hook by an edge's key, and any may.
        """
        edges, u_label, v_label = self._with_buffered(self._kept), self._u_label, self._v_label
        if self._keeps_edges:
            return edges, u_label, v_label
        used = Cat(grid.mask(lambda row, x: row or x), grid.mask(lambda row, x: row))
        used = named(m, used, "used")
        relies_on(m, ~(edges.mask("present") & ~used).any(), "the least vertex hooked")
        return Records(self._edge, edges.words.only(used)), u_label.only(used), v_label.only(used)

    def _posts(self, m: Module, grid: Grid, at_vertex: Records) -> dict[Errand, _Post]:
        edges, u_label, v_label = self._edges(m, grid)
        useless = named(m, ~edges.mask("present") | u_label.same(v_label), "useless")

        def constant(**members: int) -> Records:
            word = self._message.const(members).as_bits()
            return Records(self._message, Words.constants([word] * self._count, self._message.size))

        def offer(far_label: Words) -> Words:
            key = edges[_KEY] if self._keeps_edges else Words([])
            return Records.of(self._message, label=far_label, key=key, silent=useless).words

        zeros, silent = constant(), constant(silent=1).words
        telling = Records.of(
            self._message, label=self._label, key=zeros["key"], silent=zeros["silent"]
        ).words
        listening = silent.tiled(_EDGE_PLACES)
        asking = Words.side_by_side([self._label, zeros["label"]])
        return {
            Errand.READ_U: _Post(edges["u"], telling, listening),
            Errand.READ_V: _Post(edges["v"], telling, listening),
            Errand.OFFER_U: _Post(u_label, silent, offer(v_label)),
            # A root posts again the least that it has just heard, and so gets the least of both.
            Errand.OFFER_V: _Post(v_label, at_vertex.words, offer(u_label)),
            # The vertex's own place is busy telling, so that of its kept edge asks for it.
            Errand.JUMP: _Post(asking, telling, listening),
        }

    def _post(
        self,
        m: Module,
        steps: Sequencer,
        router: Router,
        names: Words,
        by_errand: dict[Errand, _Post],
    ) -> None:
        posts = [
            (named(m, steps.during(("post", errand)), "posting"), post)
            for errand, post in by_errand.items()
        ]
        addresses = Words.one_of((now, post.edge_address) for now, post in posts)
        contents = Words.one_of(
            (now, Words.side_by_side([post.vertex_data, post.edge_data])) for now, post in posts
        )
        m.d.comb += [
            router.start.eq(Cat(now for now, _ in posts).any()),
            *router.address.eq(Words.side_by_side([names, addresses])),
            *router.data.eq(contents),
        ]

    def _take_offer(self, m: Module, now: Value, offer: Records) -> None:
        """A root that was offered an edge hooks to the label at its far end."""
        hook, offered = self._hook, named(m, ~offer.mask("silent"), "offered")
        hooking = self._label.eq(self._label.replaced(m, offered, offer["label"]))
        if self._keeps_edges:
            hooking += hook[_KEY].eq(hook[_KEY].replaced(m, offered, offer["key"]))
        with m.If(now):
            m.d.sync += [*hooking, hook.mask("present").eq(hook.mask("present") | offered)]

    def _jump(self, m: Module, now: Value, names: Words, onward: Words) -> None:
        """Each label becomes its own label, `onward`.

        Two roots that hooked to each other did so by the same edge. The smaller becomes a root
        again and drops its copy, and the larger stays where it is.
        """
        label, hooked = self._label, self._hook.mask("present")
        mutual = named(m, onward.same(names), "mutual")
        is_root = named(m, mutual & names.below(m, label), "is_root")
        jumped = label.replaced(m, ~mutual | is_root, onward)
        with m.If(now):
            m.d.sync += [*label.eq(jumped), hooked.eq(hooked & ~is_root)]

    def _answer(self, m: Module, grid: Grid) -> None:
        """The answer leaves along the snake, a vertex per beat."""
        o, size = self.o, self.geometry.size
        answer = self._hook.words if self._keeps_edges else self._label
        head = Cat(plane[0] for plane in answer.planes)
        if self._keeps_edges:
            edge = self._edge(head)
            fields = {"v": edge.v, "u": edge.u, "present": 1}
            m.d.comb += [o.p.data[name].eq(when(edge.present, x)) for name, x in fields.items()]
        else:
            m.d.comb += o.p.data.label.eq(head)

        beat = Signal(range(size))
        m.d.comb += o.p.last.eq(beat == size - 1)
        with m.If(self.merged):
            m.d.sync += o.valid.eq(self.close)
        with m.If(o.valid & o.ready):
            m.d.sync += answer.eq(answer.each(grid.after))
            m.d.sync += [beat.eq(Mux(o.p.last, 0, beat + 1)), o.valid.eq(~o.p.last)]
