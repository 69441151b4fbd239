"""Recent replies, so that a server is not asked twice. No download fails for want of it."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

import platformdirs

from arcroute.outputs.atomic import replacing

SECONDS, MOST_BYTES = 24 * 3600, 10**9


def place_for(request: str) -> Path:
    folder = os.environ.get("ARCROUTE_CACHE") or platformdirs.user_cache_dir("arcroute", False)
    return Path(folder, "overpass", hashlib.sha256(request.encode()).hexdigest() + ".osm")


def recall(place: Path) -> IO[bytes] | None:
    with suppress(OSError):
        if -60 < time.time() - place.stat().st_mtime < SECONDS:
            return place.open("rb")
    return None


def keep(reply: IO[bytes], place: Path) -> None:
    """What has expired goes, and so does the oldest of too much."""
    with suppress(OSError):
        place.parent.mkdir(parents=True, exist_ok=True)
        copy(reply, place)
        files, total = [(file.stat(), file) for file in place.parent.glob("*.osm")], 0
        for facts, file in sorted(files, key=lambda each: -each[0].st_mtime_ns):
            total += facts.st_size
            if total > MOST_BYTES or time.time() - facts.st_mtime >= SECONDS:
                file.unlink(missing_ok=True)


def copy(reply: IO[bytes], path: Path) -> None:
    reply.seek(0)
    with replacing(path) as temporary, temporary.open("wb") as file:
        shutil.copyfileobj(reply, file)
