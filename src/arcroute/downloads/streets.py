"""`arcroute.download`: from a box to an OpenStreetMap file."""

import os
import re
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO
from urllib.parse import urlencode, urlsplit

from arcroute.downloads import cache as replies
from arcroute.downloads.query import query_for
from arcroute.downloads.reply import require_streets
from arcroute.downloads.transfer import BusyError, require_going, transfer
from arcroute.errors import InputError, file_error
from arcroute.outputs.atomic import probe

_PUBLIC = "https://overpass-api.de/api/interpreter"
WAITS, LONGEST_WAIT = (30.0, 60.0, 120.0), 300.0
"""Seconds before each new try, where the server names none; and the most that it may name. The
public one asks for 30 at least: https://github.com/drolbr/Overpass-API/issues/791"""


def download(
    box: str | Sequence[float],
    path: str | os.PathLike[str],
    *,
    address: str | None = None,
    progress: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
    cache: bool = True,
) -> Path:
    """Write the streets of the box SOUTH,WEST,NORTH,EAST as OpenStreetMap's XML.

    `address` is that of an Overpass server; by default ARCROUTE_OVERPASS, or else the public one.
    `progress` gets short texts. Raises `InputError` on any failure, or once `stop` is set, and
    then leaves an earlier file whole.
    """
    url, path = _url(address, query_for(box)), Path(path)
    say, stop = progress or (lambda _: None), stop or threading.Event()
    server, place = urlsplit(url).netloc, replies.place_for(url)
    probe(path)
    try:
        if cache and (known := replies.recall(place)):
            with known, suppress(InputError):  # One that is damaged is fetched again.
                require_streets(known, server)
                replies.copy(known, path)
                say("Took the streets from the cache.")
                return path
        with tempfile.TemporaryFile() as reply:
            _ask(url, reply, say, stop)
            require_streets(reply, server)
            if cache:
                replies.keep(reply, place)
            require_going(stop)
            replies.copy(reply, path)
    except OSError as error:
        raise file_error(path, "written", error) from None
    return path


def _url(address: str | None, query: str) -> str:
    address = (address or os.environ.get("ARCROUTE_OVERPASS") or _PUBLIC).strip()
    host = r"([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?"
    found = re.fullmatch(rf"https?://{host}([/?][!\"$-~]*)?", address, re.A | re.I)
    with suppress(ValueError):
        if found and urlsplit(address).port != 0:
            return address + "?&"["?" in address] + urlencode({"data": query})
    raise InputError(
        f"--overpass or ARCROUTE_OVERPASS must be an http or https address such as {_PUBLIC}, not "
        f'"{address[:200]}".'
    )


def _ask(url: str, reply: IO[bytes], say: Callable[[str], object], stop: threading.Event) -> None:
    server = urlsplit(url).netloc
    for usual in *WAITS, None:
        require_going(stop)
        say(f"Asking {server} for the streets.")
        try:
            transfer(url, reply, say, stop)
            return
        except BusyError as busy:
            cause = "has had too many requests from here" if busy.status == 429 else "is too busy"
            seconds = usual if busy.seconds is None else busy.seconds
            if usual is None or seconds is None or seconds > LONGEST_WAIT:
                when = f"in {seconds:,.0f} s" if seconds else "later"
                raise InputError(
                    f"{server}: {cause} (status {busy.status}). Try again {when}, or give another "
                    "server with --overpass."
                ) from None
        say(f"The server {cause}. Trying again in {seconds:.0f} s.")
        stop.wait(seconds)
