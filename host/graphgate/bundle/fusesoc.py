"""A core description for FuseSoC."""

import json
from typing import Any


def core_file(
    sheet: dict[str, Any],
    version: str,
    driver: list[str],
    constraints: list[str],
    test_files: list[str],
) -> str:
    """Every name is quoted, since a module may be called `true` or `null`."""
    module, verilog = json.dumps(sheet["module"]), json.dumps(f"{sheet['module']}.v")
    release = ".".join(version.split(".")[:3])
    head = f"""\
CAPI=2:
name: {json.dumps(f"graphgate:cores:{sheet['module']}:{release}")}
description: {json.dumps(sheet["summary"])}

filesets:
  rtl:
    files: [{verilog}]
    file_type: verilogSource
"""
    targets = f"""
targets:
  default:
    filesets: [rtl]
    toplevel: {module}
  lint:
    filesets: [rtl]
    toplevel: {module}
    flow: lint
    flow_options: {{tool: verilator, verilator_options: [-Wall]}}
"""
    if driver:
        header, *sources = map(json.dumps, driver)
        head += f"""\
  driver:
    file_type: cSource
    files:
      - {header}: {{is_include_file: true}}
"""
        head += "".join(f"      - {source}\n" for source in sources)
        targets += "  driver:\n    filesets: [driver]\n"
    if constraints:
        # Their user must scope them to the module, which FuseSoC cannot.
        listed = ", ".join(map(json.dumps, constraints))
        head += f"  constraints:\n    file_type: user\n    files: [{listed}]\n"
        targets += "  constraints:\n    filesets: [constraints]\n"
    if not test_files:
        return head + targets
    facts = json.dumps(f"{sheet['module']}.json")
    names = [json.dumps(name) for name in test_files]
    copies = "".join(f"      - {name}: {{copyto: {name}}}\n" for name in [*names, facts, verilog])
    return f"""{head}\
  test:
    file_type: user
    files:
{copies}
# The test runs as a hook: Edalize's own cocotb flow succeeds even when a test fails.
scripts:
  cocotb:
    cmd: [python3, {names[0]}, icarus]
{targets}\
  sim:
    filesets: [rtl, test]
    toplevel: {module}
    flow: sim
    flow_options: {{tool: icarus}}
    hooks: {{pre_run: [cocotb]}}
"""
