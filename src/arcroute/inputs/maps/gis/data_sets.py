"""The data sets in a file, a folder or a zip file, as GDAL may be given them.

GDAL opens by content, and some of its formats name addresses or commands, so only those with the
marks of `sniff_gis` reach it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from arcroute.inputs.formats import GIS_SUFFIXES, is_gis, sniff_gis
from arcroute.inputs.maps.gis.geojson import Document, vetted
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import decode, read_bytes


@dataclass(frozen=True)
class DataSet:
    stem: str
    size: int
    """In bytes."""
    path: str = ""
    document: Document | None = None
    """JSON goes from memory, and has no path."""

    @property
    def source(self) -> str | bytes:
        return self.path if self.document is None else self.document.data


def data_sets(path: Path, encoding: str | None, notes: list[str]) -> Iterator[DataSet]:
    if not path.is_dir():
        yield from (
            _members(path, encoding, notes)
            if is_gis(path) == "zip"
            else [_file(path, encoding, notes)]
        )
        return
    for file in sorted(path.iterdir()):
        if _may_be_layer(file) and is_gis(file) not in (None, "zip"):
            yield _file(file, encoding, notes)


def _may_be_layer(path: Path) -> bool:
    """macOS leaves a twin of each file, whose name starts with "._"."""
    return path.suffix.lower() in GIS_SUFFIXES and not path.name.startswith("._")


def _file(path: Path, encoding: str | None, notes: list[str]) -> DataSet:
    size, name = path.stat().st_size, str(path.resolve())
    if is_gis(path) == "json":
        return _json(
            path.stem, read_bytes(path, size_limits.TEXT_BYTES), str(path), encoding, notes
        )
    # pyogrio reads a path as an address, in which these mean something, unless GDAL's prefix leads.
    is_misread = not set("!;?").isdisjoint(name) or name.endswith(".zip")
    return DataSet(path.stem, size, f"/vsisubfile/0,{name}" if is_misread else name)


def _json(stem: str, data: bytes, source: str, encoding: str | None, notes: list[str]) -> DataSet:
    document = vetted(decode(data, source, encoding, notes), source)
    return DataSet(stem, len(data), document=document)


def _members(path: Path, encoding: str | None, notes: list[str]) -> Iterator[DataSet]:
    with size_limits.open_archive(path) as archive:
        # Of two members with one name, this sees the last, and GDAL the first.
        names = [member.filename.replace("\\", "/") for member in archive.infolist()]
        if len(set(names)) < len(names):
            raise LookupError("two of its files have the same name")
        for member, name in zip(archive.infolist(), names, strict=True):
            if not _may_be_layer(Path(name)):
                continue
            stem, size, place = Path(name).stem, member.file_size, f"{path}, {name}"
            with archive.open(member) as file:
                kind = sniff_gis(head := file.read(64))
                if kind == "json":
                    size_limits.require_at_most(size, size_limits.TEXT_BYTES, "bytes", place)
                    yield _json(stem, head + file.read(size), place, encoding, notes)
                elif kind not in (None, "zip"):
                    yield DataSet(stem, size, f"/vsizip/{{{path.resolve()}}}/{name}")
