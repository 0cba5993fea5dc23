"""Graphs inside compressed files and archives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from graphgate import InputError
from graphgate.readers import read, source
from reading import prepared, spelt


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_holds_one_graph_beside_its_notes(pack, save):
    for files in (
        {"x/g.sif": b"a pp b\n", "x/g.txt": b"about", "__MACOSX/x/._g.sif": b"\0"},
        {"x/out.x": b"a b\n", "x/README.x": b"about", "x/meta.x": b"about"},
        {"g.txt.gz": gzip.compress(b"a b\n"), "readme.html": b"about"},
    ):
        graph = prepared("strong", save("download", pack(files)))
        assert spelt(graph) == "a>b"
        assert "from the archive, and not" in graph.notes[0]
    with pytest.raises(InputError, match=r"any of a\.csv, b\.csv may be the graph"):
        read(save("two", pack({"a.csv": b"a,b\n", "b.csv": b"c,d\n"})))


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [
        ("bz2", bz2.compress),
        ("xz", lambda data: lzma.compress(data, preset=0)),
        ("zip", lambda data: zipped({"a.sif": data})),
        ("tar.bz2", lambda data: tarred({"a.sif": data})),
    ],
)
def test_the_limit_holds_for_what_is_unpacked(suffix, pack, save, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1 << 20)
    name = f"a.sif.{suffix}"
    assert spelt(prepared("strong", save(name, pack(b"a x b\n")))) == "a>b"
    with pytest.raises(InputError, match="damaged or cut short"):
        read(save(name, pack(b"a x b\n")[:-20]))
    with pytest.raises(InputError, match="limit of 1 MiB once unpacked"):
        read(save(name, pack(b"\n" * (2**20 + 1))))
