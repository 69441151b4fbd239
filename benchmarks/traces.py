"""Simulate drives over real maps, and print how well their traces are matched.

    python benchmarks/traces.py --fixes 1000000

The drives are the routes of a plan, each judged by itself, at a speed that changes from street to
street, with stops at some junctions. "Found" is the share of the tasks driven that is called done,
and "right" the share of those called done that was driven, both by length. With --fixes, the
command is also timed on so many fixes over the last map, and on a tenth as many.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import shapely
from run import DATA

import arcroute
from arcroute.inputs.maps.shapes import Lines
from arcroute.model.arrays import Bools, Floats

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from drives import follow, gpx

MAPS = "monaco.osm.pbf", "helsinki.osm.pbf", "cambridge_centerlines.geojson"
SETTINGS = {"3s": (3, 6), "15s": (15, 6), "30s": (30, 6), "15m": (3, 15)}
"""Seconds between fixes, and metres of error on each axis."""
SPEEDS, STOP_SHARE, LONGEST_STOP = (4, 12), 0.1, 40
ROW = "{:<12}{:<6}{:<16}" + "{:>9}" * 3
Matcher = Callable[[arcroute.Trace, float], Bools]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--streets", type=Path, nargs="+", default=[DATA / "streets" / m for m in MAPS]
    )
    parser.add_argument("--only", nargs="*", choices=SETTINGS, default=list(SETTINGS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-fastmm", action="store_true", help="leave out the matcher from pip")
    parser.add_argument("--fixes", type=int)
    arguments = parser.parse_args()

    print(ROW.format("map", "fixes", "matcher", "found", "right", "seconds"))
    with tempfile.TemporaryDirectory() as folder:
        for path in arguments.streets:
            problem = arcroute.read(path, capacity=10_000)
            plan = arcroute.solve(problem, iterations=20_000, threads=1, seed=arguments.seed)
            atlas = problem.network.atlas
            lines = Lines(atlas.points, atlas.offsets, geographic=True)
            matchers = {"arcroute": ours(problem), "nearest street": nearest(problem, lines)}
            if arguments.only and not arguments.no_fastmm:
                matchers["fastmm"] = fastmm_of(problem, lines, Path(folder))
            for name in arguments.only:
                traces = list(drives(plan, *SETTINGS[name], np.random.default_rng(arguments.seed)))
                for who, matcher in matchers.items():
                    figures = judged(problem, plan, traces, matcher, SETTINGS[name][1])
                    print(ROW.format(problem.name[:9], name, who, *figures), flush=True)
        for count in [arguments.fixes // 10, arguments.fixes] if arguments.fixes else ():
            time_command(path, plan, count, Path(folder))


def drives(
    plan: arcroute.Plan, interval: float, error: float, random: np.random.Generator
) -> Iterator[arcroute.Trace]:
    for route in plan.routes:
        steps = zip(route.links, route.backwards, strict=True)
        lines = [plan.atlas.line(link)[:: -1 if back else 1] for link, back in steps]
        sizes = list(map(len, lines))
        speeds = random.uniform(*SPEEDS, len(lines)).repeat(sizes)
        stops = np.zeros(sum(sizes))
        stops[np.cumsum(sizes) - 1] = random.uniform(0, LONGEST_STOP, len(lines)) * (
            random.random(len(lines)) < STOP_SHARE
        )
        how = {"interval": interval, "error": error, "seed": random}
        yield follow(np.vstack(lines), speed=speeds[:-1], stops=stops[:-1], **how)


def judged(
    problem: arcroute.Problem,
    plan: arcroute.Plan,
    traces: list[arcroute.Trace],
    matcher: Matcher,
    error: float,
) -> list[str]:
    began, links = time.process_time(), problem.tasks.links
    done = np.array([matcher(trace, error) for trace in traces])
    seconds, lengths = time.process_time() - began, problem.network.atlas.lengths[links]
    driven = np.array([np.isin(links, route.links) for route in plan.routes])
    both = ((done & driven) @ lengths).sum()
    return [*(f"{both / (own @ lengths).sum():.1%}" for own in (driven, done)), f"{seconds:.1f}"]


def ours(problem: arcroute.Problem) -> Matcher:
    """It is not told the error."""
    return lambda trace, _: arcroute.measure_coverage(problem, trace).statuses == "done"


def nearest(problem: arcroute.Problem, lines: Lines) -> Matcher:
    """A street is done if it is the nearest to any fix."""
    tree = shapely.STRtree(shapely.linestrings(lines.flat, indices=lines.owners))
    return lambda trace, _: np.isin(
        problem.tasks.links, tree.nearest(shapely.points(lines.flatten(trace.points)))
    )


def fastmm_of(problem: arcroute.Problem, lines: Lines, folder: Path) -> Matcher:
    """A street is done if the path that it finds runs along more than half."""
    import fastmm

    network, graph = problem.network, fastmm.Network()
    for arc in np.flatnonzero(np.isfinite(network.arc_costs)).tolist():
        line = lines.flat[slice(*lines.offsets[arc // 2 :][:2])][:: -1 if arc % 2 else 1]
        graph.add_edge(arc, network.arc_tails[arc], network.arc_heads[arc], list(map(tuple, line)))
    graph.finalize()
    matcher = fastmm.FastMapMatch(graph, fastmm.TransitionMode.SHORTEST, 1500, cache_dir=folder)

    def done(trace: arcroute.Trace, error: float, _kept_alive: object = graph) -> Bools:
        points = fastmm.Trajectory.from_xy_tuples(list(map(tuple, lines.flatten(trace.points))))
        how = {"candidate_search_radius": max(50, 5 * error), "reverse_tolerance": 5 * error}
        match = matcher.match(points, max_candidates=16, gps_error=error, **how)
        covered: Floats = np.zeros(network.link_count)
        for edge in (e for part in match.subtrajectories for s in part.segments for e in s.edges):
            if points := edge.points:
                covered[edge.edge_id // 2] += abs(points[-1].edge_offset - points[0].edge_offset)
        return (covered > lines.lengths / 2)[problem.tasks.links]

    return done


def time_command(streets: Path, plan: arcroute.Plan, count: int, folder: Path) -> None:
    """On one vehicle's fixes, 3 s apart, as GPX and as a table."""
    random, points = np.random.default_rng(0), np.zeros((0, 2))
    while len(points) < count:
        points = np.vstack([points, *(trace.points for trace in drives(plan, 3, 6, random))])
    trace = arcroute.Trace(points=points[:count], times=1.77e9 + 3 * np.arange(count))
    rows = zip(trace.times.astype("datetime64[s]"), *trace.points.T, strict=True)
    table = "time,lon,lat\n" + "".join(f"{t}Z,{x:.7f},{y:.7f}\n" for t, x, y in rows)
    (folder / "trace.csv").write_text(table)
    (folder / "trace.gpx").write_text(gpx(trace))
    for name in "trace.csv", "trace.gpx":
        command = [sys.executable, "-m", "arcroute", "coverage", streets, folder / name]
        # A child's peak starts from its parent's, so a small process stands between.
        found = subprocess.run(
            [sys.executable, "-c", _TIMER, *command], capture_output=True, check=True
        )
        print(f"{count:,} fixes in {name}: {found.stdout.decode()}", end="", flush=True)


_TIMER = """
import resource, subprocess, sys, time
began = time.monotonic()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(f"{time.monotonic() - began:.1f} s, {peak / 1024:.0f} MB")
"""

if __name__ == "__main__":
    main()
