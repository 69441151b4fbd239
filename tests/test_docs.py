"""Every command and snippet of the manual. Searches are cut short, and inputs are small."""

import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

import maps
import osmium
import pytest
from conftest import ROOT
from samples import PERIODIC, SOLOMON, SPANISH

import arcroute
from arcroute.options import Options
from arcroute.options.keys import flag

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    (page.stem, *block)
    for page in PAGES
    for block in re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S)
]
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
SETS = "gdb", "kshs", "val", "egl-e", "egl-g", "classic", "mixed", "large"
SHORTER = {
    "solve": "--iterations 3000",
    "benchmarks/run.py": "--data data --time-limit 0.2",
    "benchmarks/versus.py": "--data data --time-limit 1 --no-pyvrp",
    "benchmarks/windows.py": "--data data --time-limit 0.2 --seeds 1 --no-pyvrp",
    "benchmarks/periodic.py": "--data data --time-limit 1 --seeds 1",
    "benchmarks/gaps.py": "--data data --only beatty --time-limit 0.2",
    "benchmarks/districts.py": "--streets examples/town.geojson --capacity 5000 --iterations 3000",
    "benchmarks/traces.py": "--streets examples/town.geojson --no-fastmm --only 3s --fixes 2000",
    "benchmarks/app.py": "--streets examples/town.geojson --seconds 0.2",
    "benchmarks/growth.py": "--only sol",
    "benchmarks/ratios.py": "--data data --k 3 --time-limit 0",
}


def blocks(language):
    return [pytest.param(text, id=page) for page, kind, text in BLOCKS if kind == language]


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """What the manual supposes that its reader has."""
    for name in "examples", "benchmarks", "tests/support":
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    Path("docs").mkdir()
    Path("data").mkdir()
    Path("data/kite.dat").write_text(SPANISH)
    Path("data/best_known.csv").write_text("file,best_known\nkite.dat,26\n")
    for name, text in ("windows/tiny.txt", SOLOMON), ("periodic/path.txt", PERIODIC):
        Path("data", name).parent.mkdir()
        Path("data", name).write_text(text)
    nodes = {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100)}
    text = maps.osm(nodes, {1: ([1, 2, 3], {}), 2: ([3, 4, 1], {}), 3: ([2, 4], {})})
    Path("data/streets").mkdir()
    Path("data/streets/beatty.osm").write_text(text)
    with osmium.SimpleWriter("town.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(item)


def test_no_kind_of_block_goes_untested():
    assert {kind for _, kind, _ in BLOCKS} == {"python", "sh", "toml", "csv", "sql", "text"}
    assert [page for page, kind, _ in BLOCKS if kind == "text"] == ["architecture"]


@pytest.mark.parametrize("block", blocks("python"))
def test_snippets(block):
    names = {}
    exec(block, names)
    assert names["plan"].routes


@pytest.mark.parametrize("block", blocks("toml"))
def test_jobs_are_the_examples(save, block):
    if "[schema]" in block:
        cells = {"PREFIX": "N", "STREET": "Oak", "DECK": 0, "HEADROOM": 9, "FLOW": 2, "KIND": "C"}
        save(maps.geojson(maps.feature([(0, 0), (50, 0)], **cells)), "streets.gpkg")
        problem = arcroute.read(save(block, "job.toml"))
        assert (maps.served_names(problem), maps.open_directions(problem)) == (
            ["N Oak"],
            [[False, True]],
        )
        return
    assert block in [path.read_text("utf-8") for path in Path("examples").glob("*.toml")]


@pytest.mark.parametrize("block", blocks("csv"))
def test_tables(save, block):
    assert arcroute.read(save(block)).network.link_count == block.count("\n") - 1


@pytest.mark.parametrize("block", blocks("sql"))
def test_conditions(save, block):
    header = "from,to,cost,highway,name,Snow Route,lanes,Priority\n"
    table = save(header + "1,2,1,primary,High,,2,Priority 1\n2,3,1,primary,Bypass,,1,\n")
    for line in block.splitlines():
        assert arcroute.read(table, serve=line).tasks.links.tolist() == [0]


@pytest.mark.parametrize("block", blocks("sh"))
def test_commands(run, overpass, block):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    block = block.replace("10.0.0.1", "127.0.0.1").replace("8786", port)
    block = block.replace("43.7384,7.4246", maps.point(0, 0))
    with ExitStack() as stack:
        for line in block.replace("\\\n", " ").splitlines():
            perform(shlex.split(line, comments=True), run, stack)


def perform(words, run, stack):
    shorter = SHORTER.get(words[1], "").split()
    match words:
        case "arcroute" | ".venv/bin/arcroute", *rest:
            result = run(*rest, *shorter)
            assert result.status == 0, result.err
        case "python", *rest:
            rest = ["kite" if word in SETS else small(word) for word in rest]
            subprocess.run([sys.executable, *rest, *shorter], check=True)
        case "dask", *rest:
            command = [sys.executable, "-m", "dask", *rest, "--no-dashboard"]
            if rest[0] == "scheduler":
                command += ["--dashboard-address", "127.0.0.1:0"]
            stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)
        case "make", target:
            # The other targets build and test, so CI or the maintainer runs them.
            dry = "make", "--dry-run", "--silent", "--assume-old=.venv/installed", target
            recipe = subprocess.check_output(dry, cwd=ROOT, text=True).replace("\\\n", " ")
            Path("build").mkdir(exist_ok=True)
            for line in re.findall(r"^\.venv/bin/arcroute .*", recipe, re.M):
                perform(shlex.split(line), run, stack)
        case "pip", "install", project:
            # `make packages` installs for real.
            settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
            extras = settings["project"]["optional-dependencies"]
            assert project in (".", *(f".[{extra}]" for extra in extras))
        case _:
            pytest.fail(f"no test runs {words}")


def small(word):
    if word == "BINARY":
        return shutil.which("true")
    return str(max(int(word) // 1000, 100)) if word.isdigit() and int(word) >= 1000 else word


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_flags_in_prose_and_tables_exist(page):
    sources = ROOT / "tests" / "stored" / "interface.txt", *Path("benchmarks").glob("*.py")
    known = set(FLAG.findall(" ".join(path.read_text("utf-8") for path in sources)))
    known |= {flag(option.name) for option in fields(Options)}
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    assert set(FLAG.findall(prose)) <= known


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
