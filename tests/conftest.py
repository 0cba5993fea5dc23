import pytest
from hypothesis import settings

from graphgate.catalogue import registry
from graphgate_boards.errors import BoardError
from graphgate_boards.toolchain import Toolchain
from graphgate_sim.simulate import missing

pytest.register_assert_rewrite("harness")
from harness import require  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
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
