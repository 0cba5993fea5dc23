"""The search for strong components without its matrix: it asks for each row that it needs."""

from amaranth import Cat, Const, Signal, Value

from ..core import Core
from ..internals import maybe_unused
from ..matrix.dfs import StrongDfs, StrongSearch
from ..params import ParameterError
from ..status import Status
from .ports import PLAIN, axis
from .wrapper import Wrapper


class BareSearch(Wrapper):
    """`StrongSearch` with three AXI4-Stream ports. `core` gives only the size and the formats."""

    name = "bare"
    clocking = PLAIN

    def __init__(self, core: Core, width: int | None = None) -> None:
        if not isinstance(core, StrongDfs):
            raise ParameterError("--bare is only for one copy of strong --arch dfs")
        super().__init__(core, width)
        self.module.submodules.search = search = StrongSearch(size=core.size)
        maybe_unused(search)
        row = Signal(core.input_format.width)
        self.module.d.comb += search.row.p.eq(row)

        def in_bytes(vertex: Value) -> Value:
            return Cat(vertex, Const(0, core.output_format.width - len(vertex)))

        self.ports += [
            *axis(
                "m_axis_ask",
                "requests for rows",
                search.ask,
                tdata=(in_bytes(search.ask.p), "the number of the row wanted"),
            ),
            *axis("s_axis", "a row for each request", search.row, tdata=(row, "the row")),
            *axis(
                "m_axis",
                "one packet is one answer",
                search.labels,
                tdata=(in_bytes(search.labels.p.data), "one beat of the answer"),
                tlast=(search.labels.p.last, "the answer's last beat"),
            ),
        ]

    @property
    def statuses(self) -> tuple[Status, ...]:
        return ()

    def input_rules(self) -> str:
        return (
            "The search asks for each row once, on `m_axis_ask`, and waits for it on `s_axis` "
            "before it asks for the next. Its first request is always for row 0, and comes as soon "
            "as a reset or an answer has ended: hold `m_axis_ask_tready` low until a graph is "
            "ready. Any of the three streams may stall."
        )

    def output_rules(self) -> str:
        return "The answer follows the last row. It has no status, since every matrix is valid."
