"""Show what the cache of builds holds, or clear it. GRAPHGATE_CACHE names its folder, and
GRAPHGATE_CACHE_LIMIT its size, such as 500M or 10G. Clearing it costs only time.
"""

import argparse
import json

from graphgate_sim import cache

from ..running.backends import tool_errors
from ..support.wording import counted, printable

HELP = "show or clear the cache of builds"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--clear", action="store_true", help="remove all that is not in use")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB"


def main(arguments: argparse.Namespace) -> int:
    with tool_errors():
        limit, freed = cache.limit(), cache.clear() if arguments.clear else 0
    kinds: dict[str, dict[str, int]] = {}
    for build in cache.builds():
        kind = kinds.setdefault(build.folder.parent.name, {"builds": 0, "bytes": 0})
        kind["builds"] += 1
        kind["bytes"] += build.size
    total = sum(kind["bytes"] for kind in kinds.values())
    if arguments.json:
        facts = {"folder": str(cache.root()), "bytes": total, "limit": limit, "freed": freed}
        print(json.dumps({**facts, "kinds": kinds}))
        return 0
    if arguments.clear:
        print(f"removed {_megabytes(freed)}" + "; the rest is in use" * bool(kinds))
    print(f"{printable(str(cache.root()))}: {_megabytes(total)} of {_megabytes(limit)}")
    for name, kind in sorted(kinds.items()):
        print(f"  {name:12}{_megabytes(kind['bytes']):>12}  {counted(kind['builds'], 'build')}")
    return 0
