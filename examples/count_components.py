"""A core inside an Amaranth design: it counts the components of each packet of edges.

Run it with: python examples/count_components.py
"""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from graphgate_rtl.streaming.union_find import UnionFind


class ComponentCounter(wiring.Component):
    def __init__(self, size: int) -> None:
        self.core = UnionFind(size=size)
        edges = self.core.signature.members["i"].signature.flip()
        count = stream.Signature(range(size + 1), always_ready=True)
        super().__init__({"edges": In(edges), "count": Out(count)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self.core
        wiring.connect(m, wiring.flipped(self.edges), core.i)

        # Each component has one vertex that is its own label.
        vertex, leaders = Signal(range(core.size)), Signal.like(self.count.payload)
        m.d.comb += [
            core.o.ready.eq(1),
            self.count.payload.eq(leaders + (core.o.p.data.label == vertex)),
            self.count.valid.eq(core.o.valid & core.o.p.last),
        ]
        with m.If(self.count.valid):
            m.d.sync += [vertex.eq(0), leaders.eq(0)]
        with m.Elif(core.o.valid):
            m.d.sync += [vertex.eq(vertex + 1), leaders.eq(self.count.payload)]
        return m


def main() -> None:
    counter = ComponentCounter(10)

    async def bench(ctx: Any) -> None:
        for edges in ([(0, 1), (1, 2), (7, 9)], [(v, v + 1) for v in range(9)]):
            ctx.set(counter.edges.valid, 1)
            for u, v in edges:
                ctx.set(counter.edges.p, {"data": {"u": u, "v": v}, "last": (u, v) == edges[-1]})
                await ctx.tick().until(counter.edges.ready)
            ctx.set(counter.edges.valid, 0)
            (count,) = await ctx.tick().sample(counter.count.payload).until(counter.count.valid)
            print(f"{len(edges)} edges on 10 vertices: {count}")

    simulator = Simulator(counter)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()


if __name__ == "__main__":
    main()
