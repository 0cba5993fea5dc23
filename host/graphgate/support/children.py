"""Stopping the programs that this process has started."""

from contextlib import suppress
from pathlib import Path


def stop_children(within: Path | None = None) -> None:
    """Theirs too, as a compiler's. With `within`, only those that work in that folder."""
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):  # it has ended already
            # Python's own helper tidies up after the others, and then ends by itself.
            is_helper = "resource_tracker" in " ".join(child.cmdline())
            if not is_helper and (not within or Path(child.cwd()).is_relative_to(within.resolve())):
                child.kill()
