"""Whatever is done to a valid file, it gives a graph or an `InputError`."""

import bz2
import contextlib
import lzma
import random
import re

import pytest

from graphgate import InputError
from graphgate.inputs.graph import simplify
from graphgate.readers import formats
from graphgate.readers.archives import unpacked
from graphgate.readers.source import Source
from host.readers.test_archives import tarred, zipped
from host.readers.test_readers import SAMPLES
from host.readers.test_saved_files import CASES

FILES = [(name, text.encode(), {}) for name, (text, _) in SAMPLES.items()]
FILES += [(case[0], case[1].encode(), (*case, {})[4]) for case in CASES]
FILES += [("a", pack({"a.sif": b"a x b\n", "README": b"x"}), {}) for pack in (zipped, tarred)]
FILES += [("a", bz2.decompress(tarred({"a" * 120: b"a b\n"}))[:3072], {})]
FILES += [("a", lzma.compress(b"a b\n", preset=0), {})]
PIECES = [b"", b"9" * 400, b"9" * 5000, b"1e999", b"nan", b"NA", b"null", b"-1", b"\xc2\xb2", b"[]"]
PIECES += [bytes([byte]) for byte in b"\n\t \"'#%&()*,-.0:;<=>[\\]{|}\0\xff"]


def damaged(data, rng):
    words = re.findall(rb"\w+|\W", data)
    for _ in range(rng.choice((1, 1, 2, 4))):
        at, donor = rng.randrange(len(words) + 1), rng.choice((data, rng.choice(FILES)[1]))
        start = rng.randrange(len(donor))
        piece = rng.choice((rng.choice(PIECES), donor[start : start + rng.randrange(30)]))
        words[at : at + rng.choice((0, 1, 1, 3, 99))] = [piece]
    return b"".join(words)


def attempt(name, data, how):
    with contextlib.suppress(InputError):
        source = Source(*unpacked(name, data, 1 << 20, []))
        source.choose(how.get("columns"), how.get("weight"), how.get("labels", False))
        reader = formats.named(how["format"]) if "format" in how else formats.detect(source, None)
        for graph in reader(source):
            count = len(graph.sources)
            assert len(graph.targets) == len(graph.lines) == count
            assert graph.weights is None or len(graph.weights) == count
            assert all(0 <= v < len(graph.names) for v in graph.sources + graph.targets)
            simplify(graph, directed=True)


@pytest.mark.parametrize("rounds", [40, pytest.param(1000, marks=pytest.mark.slow)])
def test_damage_gives_a_graph_or_an_input_error(rounds):
    rng = random.Random(rounds)
    for name, data, how in FILES:
        for _ in range(rounds):
            attempt(name, damaged(data, rng), how)


def test_any_file_in_any_format():
    for name, data, _ in FILES:
        for format in set(formats.format_names()) - {"expr"}:
            attempt(name, data, {"format": format})


@pytest.mark.parametrize(
    ("name", "text", "vertices"),
    [
        ("a.dot", "graph" + "{" * 20_000 + "a" + "}" * 20_000, 1),
        ("a.net", '*Vertices 10000000\n1 "a"\n' * 50, 10_000_000),
    ],
    ids=["deep", "sparse"],
)
def test_extreme_files(name, text, vertices):
    source = Source(name, text.encode())
    assert len(formats.detect(source, None)(source)[0].names) == vertices


def test_dot_cannot_expand_without_bound():
    group = "{" + " ".join(map(str, range(2000))) + "}"
    source = Source("a.dot", f"graph {{ {group} -- {group} }}".encode())
    with pytest.raises(InputError, match="expand to too much"):
        formats.detect(source, None)(source)
