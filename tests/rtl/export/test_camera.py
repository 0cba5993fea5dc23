"""`--bus camera`, through the test that its bundle holds, and the header of `--aligned`."""

import json
import re
import subprocess
import sys

import pytest

import graphgate
from graphgate.catalogue import find
from graphgate.feeds.images import beats_of
from graphgate.inputs.image import patterns
from graphgate.running.designs import design_of
from graphgate_rtl.export.camera import CameraWrapper
from graphgate_rtl.export.packer import packed
from graphgate_sim.simulate import simulate
from graphgate_sim.simulators.verilator import verilate
from harness import ROOT, run_test

SLOW = pytest.mark.slow
ENTRY = find("blobs", "runs")
SMALL = ENTRY.trials[0]  # other tests have built this core already


def generate(folder, **how):
    return graphgate.generate("blobs", "runs", folder, name="ip", **{"bus": "camera", **how})


def assert_passes(folder, simulator):
    done = run_test(folder, simulator)
    assert (done.returncode, "PASS=3 FAIL=0" in done.stdout) == (0, True), done.stdout[-5000:]
    assert "%" not in verilate(["--lint-only", "-Wall", "--language", "1364-2005", "ip.v"], folder)


@pytest.mark.usefixtures("icarus", "verilator")
def test_unrelated_clocks_any_size_a_reset_and_a_stall(tmp_path):
    generate(tmp_path, **SMALL)
    assert_passes(tmp_path, "icarus")
    verilog, sheet = (tmp_path / "ip.v").read_text(), json.loads((tmp_path / "ip.json").read_text())
    names = "aclk aresetn pclk frame_valid line_valid pixels threshold min_area m_axis_tdata"
    assert [port["name"] for port in sheet["ports"]][:9] == names.split()
    # The constraints go by these names.
    assert len(re.findall(r" \w+_crossing \(\n    \.", verilog)) == 3
    for name in ("written", "read", "request", "done"):
        for end in ("leaving", "arriving", "settled"):
            assert f" {name}_{end} <= " in verilog and end in (tmp_path / "ip.xdc").read_text()


@SLOW
@pytest.mark.parametrize(
    "how",
    [
        {"size": 12, "height": 6, "depth": 10, "moments": 2, "bus_width": 64},
        {"size": 1, "height": 1, "depth": 2, "bus_width": 24},
        {"size": 70, "height": 9, "pixels": 32, "connectivity": 4, "bus_width": 512, "copies": 2},
    ],
    ids=str,
)
def test_other_sizes_and_widths(how, simulator, tmp_path):
    generate(tmp_path, **how)
    assert_passes(tmp_path, simulator)


def worst_vectors(params, width, slack):
    """The images with the most steps and the most records, with `slack` times the rule's time."""
    core = ENTRY.build(params)
    g, wrapper = core.geometry, CameraWrapper(ENTRY.build(params), width)
    shapes = patterns.shapes(g.columns, g.rows)
    names = ("checkerboard", "dots", "checkerboard", "diagonals", "dots", "dots")
    images = [patterns.drawn(g.columns, g.rows, shapes[name]) for name in names]
    design = design_of(core)
    scenario = design.scenario([ENTRY.feed.pack(core, image) for image in images])
    [replies] = simulate(design, [scenario], "verilator", native=True)
    for name, image, reply in zip(names, images, replies, strict=True):
        ENTRY.problem.answer(core, image, reply)
        rows = (beats_of(row, g.pixels, 8) for row in image.shades(8).values)
        yield {
            "name": name,
            "threshold": 9,
            "min_area": 1,
            "rows": [[f"{beat:x}" for beat in row] for row in rows],
            "line_cycles": int(slack * wrapper.line_cycles(g.columns)),
            "out": packed(reply.beats, wrapper.core.output_format.width, 0).hex(),
        }


@SLOW
@pytest.mark.usefixtures("verilator")
@pytest.mark.parametrize(("connectivity", "width", "too_little"), [(4, 32, 0.6), (8, 8, 0.6)])
def test_the_worst_images_keep_to_the_rule_and_overrun_without_it(
    connectivity, width, too_little, tmp_path
):
    params = {"size": 40, "height": 60, "pixels": 4, "connectivity": connectivity}
    generate(tmp_path, bus_width=width, **params)
    file = tmp_path / "ip.vectors.json"
    usual = json.loads(file.read_text())["vectors"][:1]
    file.write_text(json.dumps({"vectors": [*usual, *worst_vectors(params, width, 1)]}))
    assert_passes(tmp_path, "verilator")
    file.write_text(json.dumps({"vectors": [*usual, *worst_vectors(params, width, too_little)]}))
    assert re.search(r"the answer is \w*0a000000, not", run_test(tmp_path, "verilator").stdout)


def test_the_header_reads_a_record(tmp_path):
    params = {"size": 4000, "depth": 12, "moments": 2}
    core = ENTRY.build(params)
    wrapper, fields = CameraWrapper(core, 64), core.output_format.fields
    values = {field.name: 2**field.width - 1 - k for k, field in enumerate(fields)}
    answer = packed([core.output_format.pack(**values)], wrapper.core.output_format.width, 10)
    sheet = graphgate.bundle.datasheet.facts(ENTRY, core, "ip", "0", wrapper)
    (tmp_path / "ip.h").write_text(graphgate.bundle.layout.files(sheet)["ip.h"])
    checks = [f"ip_get_{name}(record) == {value}u" for name, value in values.items()]
    checks += ["sizeof *record == IP_RECORD_BYTES", "sizeof answer == sizeof *record + 4"]
    checks += ["ip_status_of(answer, sizeof answer) == IP_OVERRUN"]
    (tmp_path / "a.c").write_text(
        f'#include "ip.h"\nstatic const uint8_t answer[] = {{{", ".join(map(str, answer))}}};\n'
        "int main(void) { const ip_record *record = (const ip_record *)answer;\n"
        f"return !({' && '.join(checks)}); }}\n"
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
    subprocess.run(["cc", *flags, "a.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 0


@SLOW
@pytest.mark.usefixtures("verilator")
def test_the_example_follows_its_spots():
    said = subprocess.check_output([sys.executable, ROOT / "examples/camera/run.py"], text=True)
    weighted, plain = map(float, re.findall(r"(\d\.\d+) (?:weighted|plain)", said))
    assert weighted < 0.03 and plain > 3 * weighted
