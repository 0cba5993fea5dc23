"""Loading the code that registers other people's cores."""

import importlib.util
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
    """Those that `load_file` has made, which no other process can import."""
    return [module for name, module in sys.modules.items() if name.startswith(_PREFIX)]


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
