"""The data sets in a file, a folder or a zip file, each known by its content."""

import re
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from arcroute.errors import InputError
from arcroute.inputs.formats import HEAD, is_gis, sniff_gis
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import read_bytes

SYSTEM_TABLE = re.compile(r"a0000000[1-8]\.gdbtable", re.I)


@dataclass(frozen=True)
class DataSet:
    kind: str
    stem: str
    place: str
    """For messages."""
    size: int
    """In bytes."""
    address: str
    """For GDAL."""
    content: Callable[[], bytes]
    has_cpg: bool = False
    """Whether a file beside it names its encoding."""


def data_sets(path: Path, suffixes: Container[str]) -> Iterator[DataSet]:
    """A file itself, or those in a folder or a zip file whose names have these `suffixes`."""
    if path.is_dir():
        files = sorted(path.iterdir())
        files += sorted(part for f in files if f.suffix.lower() == ".gdb" for part in f.glob("*"))
        for file in files:
            if not _may_be_layer(file, suffixes) or not (kind := is_gis(file)):
                continue
            if kind != "zip":
                yield _file(file, kind)
            elif file.suffix.lower() == ".kmz":
                yield from _members(file, suffixes)
    elif (kind := is_gis(path)) == "zip":
        yield from _members(path, suffixes)
    else:
        yield _file(path, str(kind))


def _may_be_layer(path: Path, suffixes: Container[str]) -> bool:
    """macOS leaves a twin of each file, whose name starts with "._"."""
    if path.name.startswith("._") or SYSTEM_TABLE.fullmatch(path.name):
        return False
    if path.name.lower().endswith(".gdbtable.cdf") and ".gdbtable" in suffixes:
        raise InputError(f"{path}: is compressed. Run Uncompress File Geodatabase Data in ArcGIS.")
    return path.suffix.lower() in suffixes


def _file(path: Path, kind: str) -> DataSet:
    real = path.resolve()
    # pyogrio reads a path as an address, in which these mean something, unless GDAL's prefix leads.
    is_misread = not set("!;?").isdisjoint(name := str(real)) or name.endswith(".zip")
    address = f"/vsisubfile/0,{name}" if is_misread else name
    has_cpg = any(real.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG"))
    size = path.stat().st_size
    return DataSet(
        kind, path.stem, str(path), size, address, partial(_content, path, kind), has_cpg
    )


def _content(path: Path, kind: str) -> bytes:
    if kind != "parquet":
        return read_bytes(path, size_limits.TEXT_BYTES)
    size_limits.require_at_most(path.stat().st_size, size_limits.TEXT_BYTES, "bytes", path)
    return path.read_bytes()


def _members(path: Path, suffixes: Container[str]) -> Iterator[DataSet]:
    with size_limits.open_archive(path) as archive:
        # Of two members with one name, this sees the last, and GDAL the first.
        names = [member.filename.replace("\\", "/") for member in archive.infolist()]
        if len(set(names)) < len(names):
            raise LookupError("two of its files have the same name")
        marked = {name[:-4] for name in names if name.lower().endswith(".cpg")}
        for member, name in zip(archive.infolist(), names, strict=True):
            if not _may_be_layer(Path(name), suffixes):
                continue
            with archive.open(member) as file:
                kind = sniff_gis(file.read(HEAD))
            if kind is not None and kind != "zip":
                place, address = f"{path}, {name}", f"/vsizip/{{{path.resolve()}}}/{name}"
                content = partial(_unpacked, path, member.filename, place)
                stem, size = Path(name).stem, member.file_size
                yield DataSet(kind, stem, place, size, address, content, name[:-4] in marked)


def _unpacked(path: Path, name: str, place: str) -> bytes:
    with size_limits.open_archive(path) as archive, archive.open(name) as file:
        size = archive.getinfo(name).file_size
        size_limits.require_at_most(size, size_limits.TEXT_BYTES, "bytes", place)
        return file.read(size)
