"""Why a tool that is built as WebAssembly, as Yosys and nextpnr are here, could not run."""

import re

_CAUSES = {
    r"mmap failed|Cannot allocate memory|can't start new thread|MemoryError|memory allocation": (
        "it could not reserve memory. WebAssembly reserves over 4 GB of address space, of which it "
        "uses little; raise the limit, as with 'ulimit -v unlimited'"
    ),
    r"cache directory|(Permission|NotADirectory)Error|Read-only file system": (
        "it cannot write its cache. Set XDG_CACHE_HOME to a folder that you can write to"
    ),
    r"call stack exhausted": "it ran out of stack on this design",
}


class ExportError(RuntimeError):
    """Yosys could not write the Verilog."""


def known_cause(output: str) -> str | None:
    """In words that a user can act on."""
    return next((cause for sign, cause in _CAUSES.items() if re.search(sign, output)), None)
