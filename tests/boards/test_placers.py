"""The choice between nextpnr's placers, with stand-ins for the tools."""

import sys

from graphgate_boards import bare
from graphgate_boards.devices import DEVICES
from graphgate_boards.toolchain import Toolchain

YOSYS = """
open("top.json", "w").write('{"type": "DP16KD"}')
"""
NEXTPNR = """
import json, sys
print(*sys.argv[1:], file=open("calls", "a"), flush=True)
for cell in ("TRELLIS_COMB", "TRELLIS_FF", "DP16KD", "MULT18X18D"):
    print(f"Info:   {cell}:  4/ 100  4%")
if "static" in sys.argv:
    for step in range(100_000):
        print(f"Info: iter={step} steplen=1.8", flush=True)
    open("ran to the end", "w")
path = [{"to": {"cell": "a"}, "type": "logic"}]
paths = [{"from": "clk", "to": "clk", "path": path}]
json.dump({"fmax": {"clk": {"achieved": 90}}, "critical_paths": paths}, open("report.json", "w"))
"""


def test_a_static_placement_that_does_not_end_gives_way_to_the_default(tmp_path, monkeypatch):
    for name, script in {"YOSYS": YOSYS, "NEXTPNR_ECP5": NEXTPNR}.items():
        (tmp_path / name).write_text(f"#!{sys.executable}{script}")
        (tmp_path / name).chmod(0o755)
        monkeypatch.setenv(name, str(tmp_path / name))
    figures = bare.measure(Toolchain(native=True), DEVICES["ecp5-85k"], tmp_path, "", "")
    _, first, second = (tmp_path / "calls").read_text().splitlines()
    assert "--placer static" in first and "--placer" not in second
    assert not (tmp_path / "ran to the end").exists()
    assert figures.fmax_mhz == 90
