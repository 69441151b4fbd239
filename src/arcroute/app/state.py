"""All that a planner has done at one moment. Undo goes back to an earlier one."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arcroute.options import OF_OUTPUTS, OF_TRACES, Options, named_files


@dataclass(frozen=True)
class State:
    """It knows files by their names, and can read none that is not among `files`."""

    change: str = ""
    """What led to it, in words."""
    files: dict[str, str] = field(default_factory=dict)
    """The path of each."""
    network: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """As they were typed, so some may be wrong."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Of the search, as in a job."""
    plan: str | None = None
    """Its file in the workspace."""
    plan_key: str = ""
    """The `problem_key` for which it was made."""
    faults: list[str] = field(default_factory=list)
    locked: list[int] = field(default_factory=list)
    traces: list[str] = field(default_factory=list)

    def path(self, name: str) -> Path:
        return Path(self.files[name])

    def read_options(self) -> dict[str, Any]:
        """As `arcroute.read` takes them."""
        return Options.parse(self.options).with_files(self.files.__getitem__).given()

    def job(self) -> dict[str, Any]:
        """With the keys of a job file."""
        network = {} if self.network is None else {"network": self.network}
        return network | self.options | self.settings

    def reading_key(self) -> str:
        return self.key(self.options)

    def problem_key(self) -> str:
        """It changes with all that a plan depends on."""
        unused = *OF_OUTPUTS, *(() if "done" in self.options else OF_TRACES)
        return self.key({k: v for k, v in self.options.items() if k not in unused})

    def key(self, options: dict[str, Any], *more: str) -> str:
        """Of the options, and of the files that they, the network and `more` name."""
        names = [*filter(None, [self.network]), *named_files(options), *more]
        return digest(options, [stamp(self.path(name)) for name in names])


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def stamp(path: Path) -> tuple[str, int, int]:
    try:
        status = path.stat()
    except OSError:
        return str(path), 0, 0
    return str(path), status.st_size, status.st_mtime_ns
