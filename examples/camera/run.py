"""Follow moving spots with the camera core, in simulation: python examples/camera/run.py

sensor.cpp models a sensor and drives the core's Verilog. follow.c is the firmware, which knows only
the bytes that leave the core. The program prints how far its spots are from the true ones.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import graphgate
from graphgate_sim.design import TOP
from graphgate_sim.simulators import verilator

HERE = Path(__file__).resolve().parent
CORE = {"size": 128, "height": 96, "depth": 10, "bus": "camera", "bus_width": 32}

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    graphgate.generate("blobs", "runs", folder, name="spots", test=False, **CORE)
    rule = json.loads((folder / "spots.json").read_text())["bus"]

    flags = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{folder}"]
    subprocess.run(["cc", *flags, "-c", HERE / "follow.c"], cwd=folder, check=True)
    options = [
        *(
            f"-D{name.upper()}={rule[name]}"
            for name in ("line_cycles", "blank_lines", "blank_cycles")
        ),
        *(f"-I{each}" for each in (HERE, folder)),
        str(folder / "follow.o"),
    ]
    verilog = (folder / "spots.v").read_text().replace("module spots (", f"module {TOP} (")
    program = verilator.program(verilog, HERE / "sensor.cpp", options=options) / TOP
raise SystemExit(subprocess.run([program]).returncode)
