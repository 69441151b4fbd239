"""Receives what the page sends, within the limits of docs/limits.md."""

import re
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.requests import Request

from arcroute.errors import InputError
from arcroute.inputs.saved import records
from arcroute.inputs.text import size_limits

_IN_PIECES = ".pbf", ".osm", ".gz", ".bz2", ".gpkg", ".shp", ".dbf", ".fgb", ".gdbtable", ".zip"
_NO_NAME = re.compile(r'[\x00-\x1f\\:*?"<>|]|^[. ]*$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
_DEEPEST, _LONGEST_NAME = 8, 200


class TooLarge(InputError):
    pass


async def receive_file(request: Request, folder: Path, name: str) -> None:
    parts = name.split("/")
    if len(parts) > _DEEPEST or any(_NO_NAME.search(p) or len(p) > _LONGEST_NAME for p in parts):
        raise InputError(f'"{name[:_LONGEST_NAME]}" cannot be the name of a file. Rename it.')
    path = folder.joinpath(*parts)
    suffix = path.suffix.lower()
    most = size_limits.FILE_BYTES if suffix in _IN_PIECES else size_limits.TEXT_BYTES
    most = size_limits.JOB_BYTES if suffix == ".toml" else most
    if _stated(request, most, name) > shutil.disk_usage(folder).free:
        raise TooLarge(f"{name}: there is no room for it on the disk.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:  # Never over a file that an earlier state may need.
        try:
            async for chunk in _at_most(request, most, name):
                file.write(chunk)
        except BaseException:
            file.close()
            path.unlink()
            raise


async def receive_json(request: Request) -> records.Record:
    _stated(request, size_limits.JOB_BYTES, "The request")
    chunks = [chunk async for chunk in _at_most(request, size_limits.JOB_BYTES, "The request")]
    return records.load(b"".join(chunks).decode(errors="replace"), "The request")


def _stated(request: Request, most: int, name: str) -> int:
    if (size := int(request.headers.get("content-length", 0))) > most:
        raise _too_large(name, most)
    return size


async def _at_most(request: Request, most: int, name: str) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise _too_large(name, most)
        yield chunk


def _too_large(name: str, most: int) -> TooLarge:
    return TooLarge(f"{name}: has over {most:,} bytes, which is the limit.")
