"""Measure how reading, checking and writing grow from one size of street grid to ten times it.

    python benchmarks/growth.py 10000

Each step runs in a process of its own, after a small input has loaded its libraries. Its memory is
how far it raises that process's peak, which only Linux can tell.
"""

import argparse
import json
import pickle
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import openpyxl
from grids import grid

import arcroute

INPUTS = "csv", "xlsx", "dat", "geojson", "osm"
OUTPUTS = "json", "sol", "html", "gpx", "geojson", "gpkg", "csv", "png", "svg"
STEPS = [
    *(("read", suffix) for suffix in INPUTS),
    *(("check", suffix) for suffix in ("json", "sol")),
    *(("write", suffix) for suffix in OUTPUTS),
]
OPTIONS = {"capacity": 30000, "u_turns": "allow", "cost_column": "length"}
ROW = "{:<16}" + "{:>9}" * 6


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("edges", type=int, help="of the smaller grid")
    parser.add_argument("--only", metavar="SUFFIX", help="just the steps of this format")
    arguments = parser.parse_args()
    edges, steps = arguments.edges, [step for step in STEPS if arguments.only in (None, step[1])]
    with (
        tempfile.TemporaryDirectory() as top,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        tiny, *folders = (prepare(Path(top), size) for size in (20, edges, 10 * edges))
        print(ROW.format("", "seconds", "at 10x", "ratio", "MB", "at 10x", "ratio"))
        for step in steps:
            small, large = (pool.submit(measure, *step, tiny, f).result() for f in folders)
            pairs = zip(small, large, strict=True)
            cells = (f"{figure:.2f}" for a, b in pairs for figure in (a, b, b / max(a, 0.01)))
            print(ROW.format(" ".join(step), *cells), flush=True)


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
    before, began = peak(), time.process_time()
    work()
    return time.process_time() - began, peak() - before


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
