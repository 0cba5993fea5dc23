import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphgate_sim import cache
from graphgate_sim.cache import cached
from graphgate_sim.errors import SimulationError
from harness import cli


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHGATE_CACHE", str(tmp_path / "cache"))


def writer(text, calls):
    def build(folder):
        calls.append(text)
        time.sleep(0.05)
        (folder / "out").write_text(text)

    return build


def test_many_askers_share_one_build():
    calls = []
    with ThreadPoolExecutor(6) as pool:
        folders = set(pool.map(lambda _: cached("kind", ["k"], writer("a", calls)), range(6)))
    assert (calls, [(f / "out").read_text() for f in folders]) == (["a"], ["a"])


def test_the_parts_of_a_key_do_not_run_together():
    assert cached("kind", ["ab", "c"], writer("1", [])) != cached(
        "kind", ["a", "bc"], writer("2", [])
    )


def test_a_killed_build_is_neither_used_nor_in_the_way(tmp_path):
    program = (
        "import os; from graphgate_sim.cache import cached\n"
        "cached('kind', ['k'], lambda f: ((f / 'out').write_text('half'), os._exit(9)))"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 9
    assert (cached("kind", ["k"], writer("whole", [])) / "out").read_text() == "whole"
    assert not list(tmp_path.rglob("*.partial*"))


def test_a_folder_that_lost_a_file_is_built_again():
    calls = []
    (cached("kind", ["k"], writer("a", calls)) / "out").unlink()
    assert (cached("kind", ["k"], writer("a", calls)) / "out").exists()
    assert calls == ["a", "a"]


def test_a_file_that_is_damaged_but_has_its_size_is_built_again():
    calls = []
    (cached("kind", ["k"], writer("good", calls)) / "out").write_text("g\0\0d")
    cache._crc.cache_clear()  # as in the next process
    assert (cached("kind", ["k"], writer("good", calls)) / "out").read_text() == "good"
    assert calls == ["good", "good"]


def test_a_cache_that_cannot_be_written_names_the_way_out(tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(SimulationError, match="GRAPHGATE_CACHE"):
        cached("kind", ["k"], writer("a", []))


def elsewhere(program):
    """Python in another process, in which `make(key)` builds 1,000 bytes."""
    head = (
        "from graphgate_sim.cache import cached\n"
        "make = lambda key: cached('kind', [key], lambda f: (f / 'out').write_text(key * 1000))\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", head + program], **pipes)


def kept():
    return sorted((build.folder / "out").read_text()[0] for build in cache.builds())


def test_the_least_recently_used_go_first(monkeypatch):
    monkeypatch.setenv("GRAPHGATE_CACHE_LIMIT", "3k")
    for keys in ("abc", "a", "d"):
        elsewhere(f"import time\nfor key in {keys!r}: make(key), time.sleep(0.02)").communicate()
    assert kept() == ["a", "c", "d"]


def test_what_another_process_is_using_stays():
    elsewhere("make('a')").communicate()
    with elsewhere("print(make('b'), flush=True); input()") as user:
        user.stdout.readline()
        assert (cache.clear(), kept()) == (1000, ["b"])
        user.communicate("\n")
    assert (cache.clear(), kept()) == (1000, [])


def test_processes_that_evict_each_others_builds_never_lose_their_own(monkeypatch):
    monkeypatch.setenv("GRAPHGATE_CACHE_LIMIT", "0")
    program = (
        "import random\n"
        "for key in random.Random({}).choices([str(k) for k in range(150)], k=150):\n"
        "    assert (make(key) / 'out').read_text() == key * 1000"
    )
    users = [elsewhere(program.format(seed)) for seed in range(3)]
    assert [(user.communicate(), user.returncode)[1] for user in users] == [0, 0, 0]
    elsewhere("make('z')").communicate()
    assert kept() == ["z"]


def test_the_command_shows_and_clears_only_what_is_ours(capsys, tmp_path):
    cached("kind", ["k"], writer("abc", []))
    (mine := tmp_path / "cache" / "kind" / "notes").mkdir()
    (mine / "contents").write_text("3 mine")
    assert json.loads(cli(capsys, "cache", "--json")[1])["kinds"]["kind"]["bytes"] == 3
    assert cli(capsys, "cache", "--clear")[1].startswith("removed 0.0 MB\n")
    assert kept() == [] and (mine / "contents").exists()


def test_a_limit_that_is_no_size_is_named(capsys, monkeypatch):
    monkeypatch.setenv("GRAPHGATE_CACHE_LIMIT", "large")
    assert "GRAPHGATE_CACHE_LIMIT must be like 500M" in cli(capsys, "cache")[2]
