"""The command as a process of its own, and the tools that it starts."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil

COMMAND = (sys.executable, "-m", "graphgate")


def started(*words, **how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, words)], **pipes, **how)


def child_of(pid, name, unless):
    """Waits for one that has `name` in its command, `unless` that process ends first."""
    while unless.poll() is None:
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                if name in " ".join(child.cmdline()):
                    return child
        time.sleep(0.02)
    raise AssertionError(f"it ended with no {name}: {unless.communicate()[1]}")


def has_ended(process):
    """A killed process takes a moment to go, and may then wait for its parent."""
    for _ in range(100):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False
