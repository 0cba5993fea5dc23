"""Loading the code that registers other people's cores."""

import importlib.util
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from ..support.errors import GraphgateError, InputError
from ..support.files import PathLike
from ..support.wording import printable
from .entry import Entry

GROUP = "graphgate.cores"
_PREFIX = "graphgate_plugin_"


def load_file(path: PathLike) -> None:
    """Run a Python file as a module. It may import the modules that lie beside it."""
    file, shown = Path(path).absolute(), printable(str(path))
    if not file.is_file():
        raise InputError(f"cannot load the plug-in {shown}: there is no such file")
    name = _PREFIX + re.sub(r"\W", "_", file.stem)
    loader = SourceFileLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    with _blaming(shown, file):
        exec(loader.source_to_code(file.read_bytes(), str(file)), vars(module))


def file_modules() -> list[ModuleType]:
    """Those that `load_file` has made and those from beside them, which other processes lack."""
    files = {
        module: Path(file)
        for module in list(sys.modules.values())
        if isinstance(module, ModuleType) and (file := vars(module).get("__file__"))
    }
    folders = {file.parent for module, file in files.items() if module.__name__.startswith(_PREFIX)}
    return [module for module, file in files.items() if file.parent in folders]


def source_of(entry: Entry) -> list[bytes]:
    """The text that a registered core comes from, as far as it is known."""
    own = [sys.modules.get(kind.__module__) for kind in (entry.core, type(entry.problem))]
    names = {getattr(module, "__file__", None) for module in (*own, *file_modules())}
    files = sorted(Path(name) for name in names if name)
    # A notebook's class has no file, and stands for itself alone.
    unfiled = [] if hasattr(own[0], "__file__") else [f"{os.getpid()} {id(entry.core)}".encode()]
    return [*(file.read_bytes() for file in files if file.is_file()), *unfiled]


def load_installed() -> list[InputError]:
    """Import each entry point of `GROUP`, and call it if it is a function. Returns the failures."""
    failures = []
    for point in metadata.entry_points(group=GROUP):
        try:
            with _blaming(printable(f"{point.name} ({point.value})")):
                if callable(target := point.load()):
                    target()
        except InputError as failure:
            failures.append(failure)
    return failures


@contextmanager
def _blaming(plugin: str, file: Path | None = None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(file)]
        where = f" at line {lines[-1]}" if lines else ""
        kind = "" if isinstance(error, GraphgateError) else f"{type(error).__name__}: "
        cause = printable(f"{kind}{error}")
        raise InputError(f"the plug-in {plugin} failed to load{where}: {cause}") from None
