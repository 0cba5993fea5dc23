import pytest
from hypothesis import HealthCheck, settings

from graphgate.catalogue import registry
from graphgate.cli import terminal
from graphgate_boards.errors import BoardError
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.simulate import missing

pytest.register_assert_rewrite("harness")
from harness import require  # noqa: E402

# A busy machine is no reason to fail, so nothing is timed.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
    database=None,
    max_examples=60,
)
settings.load_profile("seeded")


@pytest.fixture(params=["verilator", "icarus"])
def simulator(request):
    require(missing(request.param))
    return request.param


@pytest.fixture(scope="session")
def verilator():
    require(missing("verilator"))


@pytest.fixture(scope="session")
def icarus():
    require(missing("icarus"))


@pytest.fixture(scope="session")
def fpga_tools():
    try:
        Toolchain().path("yosys")
    except BoardError as error:
        require(str(error))


@pytest.fixture(autouse=True)
def _no_plugin_outlives_its_test(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


@pytest.fixture(autouse=True)
def _no_progress_among_the_notes(monkeypatch):
    """A step is named once it has lasted a while, which on a busy machine any may."""
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", {True: None, False: None})
