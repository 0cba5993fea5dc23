"""The forest filter of Hochschild, Mayr and Siegel 3.4: join gangs, merge gangs, rearrange."""

from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..params import bits_for_index
from ..parts import delay, first_one, named
from ..parts.words import Words, everyone, when
from .filter import Filter
from .gang_bus import GangBus

# The parts of an activation, in cycles.
_START_CYCLES = 1
_OWN_CYCLES = 1  # the gangmembers keep their own edges
_READ_OUTS = 2  # each takes a cycle per leader
_VISIT_CYCLES = 2 + GangBus.DELAY  # pick, speak, and the bus
_CLOSING_CYCLES = 1  # the pick that finds nothing left


@dataclass(frozen=True)
class Visit:
    """The cycle in which a gang joins a tree, for the filters that learn more than the forest."""

    #: High in that cycle; `root` too if the gang starts a new tree.
    now: Value
    root: Value
    #: The edge that it joins by, from the tree to the gang; for a root, `to` is the leader.
    source: Value
    to: Value
    #: The mask of its vertices.
    gang: Value
    #: The mask of the slots with its other edges to the tree, which are dropped.
    dropped: Value
    #: High for one cycle after the last visit.
    over: Value


class GangFilter(Filter):
    """A spanning forest of two forests, with each edge stored at its child.

    Each gangmember joins a leader by one of its edges. Trees then grow a gang at a time from the
    lowest leader left. This filter takes the first edge that will do at each choice; a subclass
    may choose better.

    Slot 0 comes from earlier rows than slot 1. So if a vertex has both, the first leads to a
    leader, which is lower than the other end of the second.
    """

    steps = ("join gangs", "merge gangs", "rearrange")
    empty_leaders = 1  # the first is a root

    @property
    def gang_bits(self) -> int:
        """The low bits of a name that tell the leaders apart."""
        return bits_for_index(self.span)

    def beats(self, offered: Value, kept: Value) -> Value:
        """Whether a gangmember drops one edge for another. Each is a leader, then a weight."""
        return Const(0)

    def second_is_better(self, m: Module) -> Value:
        """Who would rather have the edge in their second slot than that in their first."""
        return Const(0, self.size)

    def choose(self, m: Module, start: Value, entrants: Value, shown: Words) -> tuple[Value, Value]:
        """Pick one vertex: a flag that is high `choice_cycles` after `start`, and a mask.

        The mask is valid in the next cycle. From the cycle after `start`, `shown` is the best edge
        of each entrant.
        """
        first = first_one(m, named(m, entrants, "entrants", registered=True))
        return delay(m, start, 1, "choosing", reset=True), delay(m, first, 1, "chosen")

    def choice_cycles(self) -> int:
        return 1

    def observe(self, m: Module, visit: Visit) -> None:
        """Add logic that follows the growth of the trees."""

    def cycles(self, leaders: int) -> int:
        forming = 0 if self.all_lead else _OWN_CYCLES + _READ_OUTS * leaders
        first_visit = _START_CYCLES + _VISIT_CYCLES
        later_visits = (leaders - 1) * (_VISIT_CYCLES + self.choice_cycles())
        return forming + first_visit + later_visits + _CLOSING_CYCLES

    def build(self, m: Module) -> None:
        _Activation(m, self).build()


class _Activation:
    """The logic of a `GangFilter`, with a method for each of the paper's procedures.

    A mask over slots has slot 0 of every vertex, and then slot 1.
    """

    def __init__(self, m: Module, owner: GangFilter) -> None:
        self.m, self.owner = m, owner
        size, held = owner.size, owner.held
        #: The vertices that are in a tree, and the slots whose other end is.
        self.grabbed = Signal(size, name="grabbed", reset_less=True)
        self.reached = Signal(2 * size, name="reached", reset_less=True)
        crossing = self.grabbed.replicate(2) ^ self.reached
        #: The slots with just one end in a tree, and the vertices that hold such a slot.
        self.candidates = named(m, held.present & crossing, "candidates")
        self.entrants = named(m, held.at_vertices(self.candidates), "entrants")
        self.free_leaders = named(m, held.leaders & ~self.grabbed, "free")
        self.first_free = first_one(m, self.free_leaders)

        # Each vertex shows one slot or none, to the choice, the bus and its own `kept` alike.
        #: The vertices that the controller has called on.
        self.turn = Signal(size, name="turn", reset_less=True)
        #: Those that show a slot: `turn`, or after a choice just the chosen vertex.
        self.holder = Signal(size, name="holder")
        #: Those that would show slot 1.
        self.second = second = Signal(size, name="second", reset_less=True)
        self.speaker = named(m, Cat(self.holder & ~second, self.holder & second), "speaker")
        slots = (held.other + held.weight).only(self.speaker).named(m, "slot")
        self.shown = slots.each(held.at_vertices).named(m, "shown")

        #: A choice begins; the last visit is over; the gang in hand starts a new tree.
        self.pick, self.over, self.root = (Signal(name=name) for name in ("pick", "over", "root"))
        #: The vertices of the gang that joins a tree in this cycle.
        self.joiners = Signal(size, name="joiners")

    def build(self) -> None:
        m, owner = self.m, self.owner
        chose, chosen = owner.choose(m, self.pick, self.entrants, self.shown)
        m.d.comb += self.holder.eq(Mux(delay(m, chose, 1, "by_choice"), chosen, self.turn))
        m.d.sync += self.turn.eq(0)  # unless a state calls on somebody
        with m.FSM() as fsm:
            self._join_gangs()
            self._merge_gangs(chose)
        states = ("idle", "own", "join", "look_up", "speak", "visit")
        self.at = at = {state: named(m, fsm.ongoing(state), f"in_{state}") for state in states}
        forming = named(m, owner.start | at["own"] | at["join"] | at["look_up"], "forming")
        self._prefer_a_slot(forming)

        # A leader's gang is itself, and a gangmember's is the other end of the edge that it keeps.
        bits = owner.gang_bits
        gangs = owner.kept.other[:bits].replaced(m, owner.held.leaders, owner.names[:bits])
        gangs = gangs.named(m, "gang")
        self._grow_tree(gangs, self._bus(gangs))

        rearranging = delay(m, at["visit"] & ~self.root, 1, "rearranging", reset=True)
        join, merge, rearrange, wait = range(len(owner.steps) + 1)
        doing = Mux(at["idle"] & ~owner.start, wait, Mux(forming, join, merge))
        m.d.comb += [
            owner.doing.eq(Mux(rearranging, rearrange, doing)),
            owner.working.eq(~at["idle"]),
        ]

    def _join_gangs(self) -> None:
        """Each gangmember keeps the best of its own edges and of those that leaders offer it."""
        m, owner, turn = self.m, self.owner, self.turn
        held = owner.held
        with m.State("idle"), m.If(owner.start):
            m.d.sync += turn.eq(held.at_vertices(held.present) & ~held.leaders)
            m.next = "pick" if owner.all_lead else "own"
        with m.State("own"):
            m.d.sync += turn.eq(self.first_free)
            m.next = "join"
        # Twice, the leaders read out their last edges: to offer each to its other end, and then to
        # learn which gang that end has joined.
        following = turn.shift_left(1)[: owner.size] & held.leaders
        for state, after in (("join", "look_up"), ("look_up", "pick")):
            with m.State(state):
                with m.If(following.any()):
                    m.d.sync += turn.eq(following)
                with m.Else():
                    m.d.sync += turn.eq(self.first_free)
                    m.next = after

    def _merge_gangs(self, chose: Value) -> None:
        """Prim's rule: choose an edge out of the tree, or else begin a tree at the next leader."""
        m, turn, entrants = self.m, self.turn, self.entrants
        with m.State("pick"):
            m.d.sync += self.root.eq(~entrants.any())
            with m.If(entrants.any()):
                m.d.comb += self.pick.eq(1)
                m.d.sync += turn.eq(entrants)
                m.next = "choose"
            with m.Elif(self.free_leaders.any()):
                m.d.sync += turn.eq(self.first_free)
                m.next = "speak"
            with m.Else():
                m.d.comb += self.over.eq(1)
                m.next = "idle"
        with m.State("choose"):
            m.d.sync += turn.eq(entrants)
            with m.If(chose):
                m.next = "speak"
        # The edge crosses the bus.
        for state, after in (("speak", "address"), ("address", "visit"), ("visit", "pick")):
            with m.State(state):
                m.next = after

    def _prefer_a_slot(self, forming: Value) -> None:
        """A vertex shows the better slot that contends; a leader that reads out, its last."""
        m, owner, size = self.m, self.owner, self.owner.size
        contenders = named(m, Mux(forming, owner.held.present, self.candidates), "contenders")
        rather = Mux(forming & ~owner.start, everyone(size), owner.second_is_better(m))
        m.d.sync += self.second.eq(contenders[size:] & (~contenders[:size] | rather))

    def _bus(self, gangs: Words) -> GangBus:
        """The bus stores each edge at its child, and so does the paper's *rearrange* on the way."""
        m, owner, at = self.m, self.owner, self.at
        m.submodules.bus = bus = GangBus(owner, self.shown, gangs, owner.beats)
        has_an_edge = (self.speaker & owner.held.present).any()
        m.d.comb += [
            bus.holder.eq(self.holder),
            bus.inward.eq(at["speak"] & (self.holder & ~self.grabbed).any()),
            bus.send.eq(at["join"] & has_an_edge | at["speak"] & ~self.root),
            bus.optional.eq(at["join"]),
            bus.own.eq(at["own"]),
            bus.entering.eq(at["visit"]),
            bus.leader.eq(self.joiners & owner.held.leaders),
        ]
        return bus

    def _slots_into(self, bus: GangBus) -> Value:
        """The slots whose other end is in the gang on the bus.

        Most end at a leader, which is its gang's name. Only a leader's last edge can end at a
        gangmember, whose gang the leader has looked up.
        """
        m, owner = self.m, self.owner
        size, held, leaders = owner.size, owner.held, owner.held.leaders
        by_name = held.other[: owner.gang_bits].equals(bus.gang)
        if owner.all_lead:
            return by_name
        looked_up = Words.registers(size, owner.gang_bits, "looked_up")
        asker = delay(m, when(self.at["look_up"], self.holder), GangBus.DELAY, "asker")
        looked_up.write(m, asker, bus.gang)
        last = named(m, Cat(leaders & ~held.present[size:], leaders), "last")
        found = named(m, looked_up.equals(bus.gang), "found")
        return by_name & ~last | found.replicate(2) & last

    def _grow_tree(self, gangs: Words, bus: GangBus) -> None:
        """The gang on the bus joins the tree, and its other edges to there are dropped."""
        m, owner, visiting, joiners = self.m, self.owner, self.at["visit"], self.joiners
        ends = named(m, when(visiting, self._slots_into(bus)), "ends_joining")
        m.d.comb += joiners.eq(when(visiting, gangs.equals(bus.gang) & ~self.grabbed))
        m.d.sync += [
            self.grabbed.eq(when(~owner.start, self.grabbed | joiners)),
            self.reached.eq(when(~owner.start, self.reached | ends)),
        ]
        spoke = delay(m, self.speaker, GangBus.DELAY, "spoke")
        dropped = self.candidates & ~spoke & (joiners.replicate(2) | ends)
        owner.observe(
            m, Visit(visiting, self.root, bus.source, bus.to, joiners, dropped, self.over)
        )
