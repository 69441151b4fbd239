"""Replacing a file in one step, so that a failure leaves the old one whole."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from arcroute.errors import InputError, file_error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block succeeds."""
    target = _target(path)
    temporary = _beside(target).with_suffix(path.suffix.lower())
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def replace_all(contents: Mapping[Path, bytes]) -> None:
    """None takes its place until all are on the disk."""
    with ExitStack() as stack:
        for path, data in contents.items():
            try:
                with stack.enter_context(replacing(path)).open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                raise file_error(path, "written", error) from None


def probe(path: Path) -> None:
    """Raise `InputError` unless `replacing` could create its file."""
    try:
        temporary = _beside(_target(path))
        try:
            temporary.write_bytes(b"\n")  # A full disk still has room for an empty file.
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, "written", error) from None


def refuse_input(path: Path, inputs: Iterable[Path]) -> None:
    if os.path.exists(path) and any(map(path.samefile, filter(os.path.exists, inputs))):  # noqa: PTH110
        raise InputError(f"{path}: is also an input. Choose another name for the output.")


def _target(path: Path) -> Path:
    """A rename would replace a device, or a file that is protected, without a word."""
    target = Path(os.path.realpath(path))
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return target
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "It is a pipe or a device", str(path))
    if not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    return target


def _beside(target: Path) -> Path:
    return target.with_name(f".arcroute-{secrets.token_hex(6)}")
