import gc
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from overpass import stand_in

from arcroute.cli import main

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests" / "stored"
os.environ["ARCROUTE_OVERPASS"] = "none"  # So that no test can reach the public server.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # An idle thread spins on another test's core.


def pytest_sessionstart():
    """As the command does, but before the libraries are loaded and the tests collected."""
    gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    folder = Path(os.environ.get("ARCROUTE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no benchmark data: set ARCROUTE_DATA to its folder")
    return folder


@pytest.fixture
def save(tmp_path):
    def save(text, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return save


@pytest.fixture
def overpass(tmp_path, monkeypatch):
    """Downloads go to this stand-in, and their cache to a temporary folder."""
    with stand_in() as server:
        monkeypatch.setenv("ARCROUTE_OVERPASS", server.address)
        monkeypatch.setenv("ARCROUTE_CACHE", str(tmp_path / "cache"))
        yield server


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
