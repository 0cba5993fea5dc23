"""Test cores as exported Verilog: hard and random inputs against the model, the cycle bound,
packets back to back, random stalls, bad packets, resets in mid-packet, and memories that hold junk.

Without PROBLEM or --arch, every core that takes the given options is tested.
"""

import argparse
import os
from contextlib import ExitStack
from pathlib import Path
from xml.etree import ElementTree

from ..catalogue import entries_for
from ..running.backends import simulator_named
from ..running.verification import DEFAULT_CASES, Check, trial_params, verify
from ..support.errors import InputError
from ..support.files import replacing
from ..support.wording import counted, printable, settings
from .options import add_core, add_simulator, core_options
from .terminal import note

HELP = "test cores against their models"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_core(parser, optional_problem=True)
    add_simulator(parser)
    parser.add_argument("--cases", type=int, default=DEFAULT_CASES, help="inputs for each core")
    parser.add_argument("--junit", metavar="FILE", help="write the outcome as JUnit XML")
    text = "write a VCD of the first failure; with none, of the last core's first part"
    parser.add_argument("--waves", metavar="FILE", help=text)
    if "--seed" not in parser._option_string_actions:
        parser.add_argument("--seed", type=int)


def main(arguments: argparse.Namespace) -> int:
    files = [os.path.realpath(path) for path in (arguments.waves, arguments.junit) if path]
    if len(set(files)) < len(files):
        raise InputError("--waves names the same file as --junit")
    params, seed = core_options(arguments), arguments.seed or 0
    params.pop("seed", None)
    cores, refusals = [], []
    for entry in entries_for(arguments.problem, arguments.arch):
        try:
            cores.append((entry, entry.build(trial_params(entry, params, seed))))
        except InputError as error:
            refusals.append(error)
    if not cores:
        raise refusals[0]
    for refusal in refusals:
        note(f"left out: {refusal}")

    sim, waves = simulator_named(arguments.sim), arguments.waves
    outcome: dict[str, list[Check]] = {}
    with ExitStack() as outputs:
        junit = outputs.enter_context(replacing(arguments.junit)) if arguments.junit else None
        for entry, core in cores:
            title = f"{entry.title} {settings(core.params)}"
            how = {"sim": sim, "seed": seed, "cases": arguments.cases, "waves": waves}
            checks = outcome[title] = verify(entry.problem.name, entry.arch, **how, **params)
            failures = [f"\n    {c.name}: {c.failure}" for c in checks if c.failure]
            packets = counted(sum(check.packets for check in checks), "packet")
            verdict = "FAIL" if failures else "ok"
            print(f"{verdict:5}{title}: {packets} on {sim}", *failures, sep="", flush=True)
            if failures and waves:
                note(f"wrote {printable(waves)}")
                waves = None
        if junit:
            _write_junit(junit, outcome)
    failed = sum(any(check.failure for check in checks) for checks in outcome.values())
    print(f"{len(outcome) - failed} passed, {failed} failed")
    return int(failed > 0)


def _write_junit(path: Path, outcome: dict[str, list[Check]]) -> None:
    root = ElementTree.Element("testsuites")
    for title, checks in outcome.items():
        failures = sum(check.failure is not None for check in checks)
        counts = {"tests": str(len(checks)), "failures": str(failures), "errors": "0"}
        suite = ElementTree.SubElement(root, "testsuite", counts, name=title)
        for check in checks:
            facts = {"classname": title, "name": check.name, "time": f"{check.seconds:.3f}"}
            case = ElementTree.SubElement(suite, "testcase", facts)
            if check.failure:
                ElementTree.SubElement(case, "failure", message=printable(check.failure))
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
