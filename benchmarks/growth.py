"""Measure how reading, checking and writing grow from one size of street grid to ten times it.

    python benchmarks/growth.py 1000 --only write

Each step runs in a process of its own, after a small input has loaded its libraries. Seconds are of
the processor, and the least of a few runs. Memory is how far the step raises that process's peak,
which only Linux can tell. A writer's larger plan is ten copies of the smaller, side by side, as the
plan for a larger grid has more than ten times the steps. The exit status is 1 if a writer takes
over 13 times as long for it.
"""

import argparse
import json
import pickle
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import openpyxl
from grids import grid

import arcroute
from arcroute.outputs.formats import FORMATS

INPUTS = "csv", "xlsx", "dat", "geojson", "osm"
STEPS = [
    *(("read", suffix) for suffix in INPUTS),
    *(("check", suffix) for suffix in ("json", "sol")),
    *(("write", suffix[1:]) for suffix in FORMATS),
]
OPTIONS = {"capacity": 30000, "u_turns": "allow", "cost_column": "length"}
MOST = 13
RUNS, PATIENCE = 3, 2.5
"""A step is run so often, or until it has had so many seconds."""
ROW = "{:<16}" + "{:>9}" * 6


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("edges", type=int, help="of the smaller grid")
    words = sorted({word for step in STEPS for word in step})
    parser.add_argument("--only", choices=words, help="just the steps of this action or format")
    arguments = parser.parse_args()
    edges, steps = arguments.edges, [step for step in STEPS if arguments.only in (None, *step)]
    too_slow = []
    with (
        tempfile.TemporaryDirectory() as top,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        tiny, one = (prepare(Path(top), size) for size in (20, edges))
        copies = prepare_copies(Path(top), one)
        only_writes = all(action == "write" for action, _ in steps)
        larger = None if only_writes else prepare(Path(top), 10 * edges)
        print(ROW.format("", "seconds", "at 10x", "ratio", "MB", "at 10x", "ratio"))
        for step in steps:
            folders = one, copies if step[0] == "write" else larger
            small, large = (pool.submit(measure, *step, tiny, f).result() for f in folders)
            pairs = zip(small, large, strict=True)
            cells = (f"{figure:.2f}" for a, b in pairs for figure in (a, b, b / max(a, 0.001)))
            print(ROW.format(" ".join(step), *cells), flush=True)
            if step[0] == "write" and large[0] > MOST * small[0]:
                too_slow.append(step[1])
    if too_slow:
        sys.exit(f"Over {MOST} times as long: {', '.join(too_slow)}")


def prepare(top, edges):
    (folder := top / str(edges)).mkdir(exist_ok=True)
    rows = [(tail + 1, head + 1, length) for tail, head, length in grid(edges, 0).tolist()]
    for suffix, text in texts(rows).items():
        (folder / f"input.{suffix}").write_text(text)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in ("from", "to", "length"), *rows:
        sheet.append(row)
    book.save(folder / "input.xlsx")

    plan = arcroute.solve(arcroute.read(folder / "input.geojson", **OPTIONS), method="paper")
    (folder / "plan.pickle").write_bytes(pickle.dumps(plan))
    for suffix in "json", "sol":
        plan.write(folder / f"plan.{suffix}")
    return folder


def prepare_copies(top, original):
    plan = pickle.loads((original / "plan.pickle").read_bytes())
    atlas, shifts = plan.atlas, np.arange(10)
    stride, width = 2 * len(atlas.points), 1.1 * np.ptp(atlas.points[:, 0])

    def joined(values, step=None):
        return np.concatenate([values if step is None else values + n * step for n in shifts])

    def shifted(numbers, shift):
        return np.where(numbers < 0, numbers, numbers + shift * stride)

    columns = "names", "ids", "lengths", "is_open", "kinds"
    atlas = replace(
        atlas,
        links=joined(atlas.links, stride),
        junctions=joined(atlas.junctions, stride),
        points=joined(atlas.points, np.array([width, 0])).round(7),
        offsets=np.r_[0, joined(atlas.offsets[1:], len(atlas.points))],
        **{name: joined(own) for name in columns if (own := getattr(atlas, name)) is not None},
    )
    routes = tuple(
        replace(route, links=shifted(route.links, n), served=shifted(route.served, n))
        for n in shifts
        for route in plan.routes
    )
    (folder := top / "copies").mkdir()
    (folder / "plan.pickle").write_bytes(pickle.dumps(replace(plan, routes=routes, atlas=atlas)))
    return folder


def texts(rows):
    side = max(head - tail for tail, head, _ in rows)
    spots = {
        node: [round(0.001 * step, 3) for step in divmod(node - 1, side)]
        for node in sorted({node for row in rows for node in row[:2]})
    }
    features = [
        {
            "type": "Feature",
            "properties": {"length": length, "name": f"Street {tail % side}"},
            "geometry": {"type": "LineString", "coordinates": [spots[tail], spots[head]]},
        }
        for tail, head, length in rows
    ]
    nodes = (f'<node id="{node}" lon="{x}" lat="{y}"/>' for node, (x, y) in spots.items())
    ways = (
        f'<way id="{way}"><nd ref="{u}"/><nd ref="{v}"/><tag k="highway" v="residential"/></way>'
        for way, (u, v, _) in enumerate(rows, start=1)
    )
    return {
        "csv": "from,to,length\n" + "".join("{},{},{}\n".format(*row) for row in rows),
        "dat": f"VERTICES : {max(spots)}\nCAPACITY : 30000\nDEPOT : {rows[0][0]}\n"
        + "".join("{0} {1} {2} {2}\n".format(*row) for row in rows),
        "geojson": json.dumps({"type": "FeatureCollection", "features": features}),
        "osm": "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"]),
    }


def measure(action, suffix, tiny, folder):
    """Seconds and megabytes."""
    work_for(action, suffix, tiny)()
    work = work_for(action, suffix, folder)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before, seconds, memory = peak(), [], []
    while len(seconds) < RUNS and sum(seconds) < PATIENCE:
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
        memory.append(peak() - before)
    return min(seconds), memory[0]


def work_for(action, suffix, folder):
    if action == "read":
        return lambda: arcroute.read(folder / f"input.{suffix}", capacity=30000)
    if action == "check":
        problem = arcroute.read(folder / "input.geojson", **OPTIONS)
        return lambda: arcroute.check(problem, folder / f"plan.{suffix}")
    plan = pickle.loads((folder / "plan.pickle").read_bytes())
    return lambda: plan.write(folder / f"output.{suffix}")


def peak():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


if __name__ == "__main__":
    main()
