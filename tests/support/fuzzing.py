"""Fuzzing of the parsers that we wrote. Any outcome but a result or a clear refusal is a fault.

    python tests/support/fuzzing.py TARGET FOLDER [libFuzzer's flags]

The command needs atheris, which guides it by coverage. test_fuzz.py takes a short run without.
"""

import functools
import gc
import inspect
import io
import json
import random
import re
import shutil
import sys
import warnings
from pathlib import Path

import fuzz_seeds
import pyarrow
import pyarrow.parquet
import samples
import shapely
import trace_samples

import arcroute
from arcroute.downloads.reply import require_streets
from arcroute.editing.layer import from_layer
from arcroute.inputs.saved.results import read_result
from arcroute.inputs.traces.read import read_traces
from arcroute.options import Options

STORED = Path(__file__).parents[1] / "stored"
_GUIDES = tuple(
    f"arcroute.{part}"
    for part in ("inputs", "options", "model", "streets", "checker", "downloads", "editing")
)
_TOKEN = re.compile(rb'"[^"\n]*"|-?[\d.]+|\w+|\s+|.', re.S)
_ODD = [
    *b"0 1 2 -1 7 0.5 1e9 1e15 1e299 1e308 1e-320 -0.0 1e999 99999999999999999999 inf nan".split(),
    *b'NaN null true [] {} [[1]] "" "1" "a" "\\u0000" "\\ud800" 1,5 1.000,5 1979-05-27'.split(),
    *b"\xd9\xa3 \xc2\xb2 \xff \0 \" ' ( ) [ ] { } , ; : = # - %".split(),
    *(b"EMPTY", b"POINT", b"MULTILINESTRING", b"anywhere", b"", b" ", b"\n", b"\t", b"9" * 5000),
]
_SOLVED = {
    "kite.dat": samples.SPANISH,
    "line.vrp": samples.CVRP,
    "turns.dat": samples.TURNS,
    "week.txt": samples.PERIODIC,
    "windows.dat": samples.EDGE_WINDOWS,
    "solomon.txt": samples.SOLOMON,
}


def stored(name):
    return (STORED / name).read_text("utf-8")


def network(path):
    arcroute.inspect(problem := arcroute.read(path))
    try:
        arcroute.solve(problem, method="paper", threads=1)
    except arcroute.PlanError as error:
        if "bug" in str(error):
            raise


def condition(path):
    arcroute.read(path.with_name("streets.csv"), serve=path.read_text("utf-8", "replace"))


def job(path):
    arcroute.inspect(arcroute.read(path.replace(path.with_suffix(".toml"))))


def bundle(path):
    """A job, and the files that it names."""
    folder = path.with_name("bundle")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    parts = re.split(rb"(?m)^== ([a-z_]{1,20}\.[a-z]{3,4})\n", path.read_bytes())
    for name, content in zip(parts[1::2], parts[2::2], strict=True):
        (folder / name.decode()).write_bytes(content)
    arcroute.inspect(arcroute.read(folder / "job.toml"))


def layer(path):
    """What only Parquet would state is put into such a file, and OSM's XML is a server's reply."""
    if b"<osm" in (data := path.read_bytes()):
        require_streets(io.BytesIO(data), "the server")
    elif b"primary_column" in data:
        shapes = [shapely.LineString([(5, 52), (5.001, 52)]).wkb]
        pyarrow.parquet.write_table(pyarrow.table({"g": shapes}, metadata={"geo": data}), path)
    arcroute.inspect(arcroute.read(path))


def edits(path):
    from_layer(_problem(STORED / "job-2.toml"), path, time_limit=0.01)


@functools.cache
def _problem(path, **options):
    return arcroute.read(path, **options)


@functools.cache
def _problem_of(sample):
    return arcroute.read(STORED / "streets.csv", **json.loads(stored(sample))["options"])


def plan(path):
    saved = read_result(path)
    kind = "plan" if isinstance(saved, arcroute.Plan) else "certificate"
    version = getattr(saved, "version", 1)  # A .sol file has none.
    arcroute.check(_problem_of(f"{kind}-{version}.json"), saved)
    if kind == "certificate":
        return
    for earlier in path.parent.glob("output*.fit"):
        earlier.unlink()
    for suffix in "json", "gpx", "kmz", "geojson", "csv", "html", "fit":
        saved.write(path.with_name(f"output.{suffix}"))


def sol(path):
    for name in _SOLVED:
        arcroute.check(_problem(path.with_name(name)), path)


def trace(path):
    read_traces([path], Options(timezone="Europe/London"), [], [])


def fit(path):
    """Its seeds are text, so each byte is a word of two hex digits."""
    words = re.findall(rb"[0-9a-f]{2}", path.read_bytes())
    path.write_bytes(bytes(int(word, 16) for word in words))
    trace(path)


TARGETS = {
    "trace-xml": (trace, [trace_samples.GPX, trace_samples.TCX, trace_samples.KML]),
    "trace-table": (trace, trace_samples.TABLES),
    "fit": (fit, [trace_samples.fit(order).hex(" ") for order in "<>"]),
    "carplib": (
        network,
        [
            *(samples.SPANISH, samples.DANISH, samples.ENGLISH, samples.MIXED, samples.POSTMAN),
            samples.MIXED + "MAX_TRIP : 900\nDUMPING_SITES : 2,3\n",
            samples.EDGE_WINDOWS,
        ],
    ),
    "nearp": (network, [samples.NEARP, samples.TURNS]),
    "periodic": (network, [samples.PERIODIC]),
    "solomon": (network, [samples.SOLOMON]),
    "cvrplib": (
        network,
        [
            samples.CVRP,
            samples.CVRPTW,
            re.sub(
                r"(?s)EUC_2D.*?(?=DEMAND_)",
                "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nCAPACITY : 5\n"
                "EDGE_WEIGHT_SECTION\n1\n2 3\n4 5 6\n",
                samples.CVRP,
            ),
        ],
    ),
    "table": (
        network,
        [
            samples.CSV,
            stored("streets.csv"),
            "Title\nu;v;length;reverse_cost;required;dir;id\n"
            'a;b;"1.200,5";3;x;B;7\nb;c;2,5;-1;no;FT;8\nc;a;4;;yes;TF;9\n',
            "1 2 3\n2 3 4\n",
        ],
    ),
    "condition": (
        condition,
        [
            "class in (main, 'lane') and not name contains 'Mill'",
            "(\"name\" is not null or demand >= 2) and name not like 'F%' or oneway",
        ],
    ),
    "job": (
        job,
        [
            stored("job-1.toml"),
            'version = 1\nnetwork = "streets.csv"\ndepot = ["45,-30", 3]\nend = "anywhere"\n'
            'vehicles = "name=a,count=2,capacity=3t"\ndemand_rate = "40kg/km"\nsnap = 1\n'
            'speed = "20mph"\nservice_speed = 5\nservice = "each-side"\nminimize = "makespan"\n'
            'compact = 1\ncrs = "EPSG:4326"\nencoding = "utf-8"\noneway_codes = "yes=forward"\n'
            'allow_unserved = true\ntime_limit = "1min"\noutput = ["a.json"]\nstart_from = "b"\n',
            stored("job-2.toml"),
        ],
    ),
    "layer": (
        layer,
        [
            *(fuzz_seeds.KML, *fuzz_seeds.GML, *fuzz_seeds.CURVES, *fuzz_seeds.OVERPASS),
            *(fuzz_seeds.OSM, fuzz_seeds.OVERTURE, fuzz_seeds.PARQUET),
        ],
    ),
    "rules": (bundle, fuzz_seeds.STREETS + fuzz_seeds.SCHEDULES),
    "edits": (edits, [stored("layer-2.geojson")]),
    "plan": (
        plan,
        [stored(f"{kind}-{n}.json") for n in (1, 2) for kind in ("plan", "certificate")],
    ),
    "sol": (
        sol,
        [
            samples.SOLUTION,
            samples.WEEK_SOLUTION,
            "Route #1: 1\nRoute #2: 2\nRoute #3: 3\nCost 28\n",
        ],
    ),
}


def prepare(folder):
    shutil.copy(STORED / "streets.csv", folder)
    for name, text in _SOLVED.items():
        (folder / name).write_text(text)


def attempt(target, data, folder):
    """Say whether the input was accepted."""
    (path := folder / "input").write_bytes(data)
    try:
        TARGETS[target][0](path)
    except arcroute.InputError:
        return False
    return True


def mutated(data, rng):
    """Changes whole words and lines, which gets past a parser's first checks."""
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        by_line = rng.random() < 0.2
        parts = (data.splitlines(keepends=True) if by_line else _TOKEN.findall(data)) or [b""]
        words = [at for at, part in enumerate(parts) if re.search(rb"[\w]", part)]
        at = rng.choice(words if words and rng.random() < 0.8 else range(len(parts)))
        choices = [b"", parts[at] * 2, rng.choice(parts), parts[rng.choice(words or [0])]]
        parts[at] = rng.choice(choices if by_line or rng.random() < 0.4 else _ODD)
        data = b"".join(parts)
    return data


def main(target, folder, *flags):
    import atheris

    (corpus := Path(folder, "corpus")).mkdir(parents=True, exist_ok=True)
    prepare(corpus.parent)
    warnings.simplefilter("error")
    for number, seed in enumerate(TARGETS[target][1]):
        (corpus / f"seed-{number}").write_text(seed, "utf-8")
        assert attempt(target, seed.encode(), corpus.parent)
    # The hook of an editable install bypasses that of atheris. The seeds have loaded what counts.
    for function in filter(inspect.isfunction, gc.get_objects()):
        if str(function.__module__).startswith(_GUIDES):
            atheris.instrument_func(function)

    def mutate(data, most, seed):
        rng = random.Random(seed)
        return atheris.Mutate(data, most) if rng.random() < 0.3 else mutated(data, rng)[:most]

    def test(data):
        attempt(target, data, corpus.parent)

    limits = "-timeout=20", "-rss_limit_mb=2000", "-max_len=12000", "-len_control=0"
    arguments = [target, str(corpus), f"-artifact_prefix={folder}/", *limits, *flags]
    atheris.Setup(arguments, test, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
