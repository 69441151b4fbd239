"""The ways in which matchers go wrong, on small maps whose right answers are plain."""

from dataclasses import replace

import numpy as np
import pytest
from drives import START, errors, follow
from maps import degrees, osm

import arcroute
from arcroute import Trace, _core
from arcroute.coverage.matching.odds import Odds

SEEDS = range(8)
NODES = {
    **{x: (x, 0) for x in (-600, 200, 400, 470, 700, 1000, 1400, 2000)},
    1: (400, 18), 2: (470, 18), 3: (200, 30), 4: (700, 400), 5: (1000, -300), 6: (1400, 60),
    7: (1400, -300),
}  # fmt: skip
WAYS = {
    1: ([-600, 200, 400, 470, 700, 1000, 1400, 2000], {"name": "Main"}),
    2: ([400, 1, 2, 470], {"name": "Frontage"}),
    3: ([200, 3], {"name": "Short"}),
    4: ([700, 4], {"name": "Long"}),
    5: ([1000, 5, 7], {"name": "One-way", "oneway": "yes"}),
    6: ([1400, 6], {"name": "Side"}),
    7: ([7, 1400], {"name": "Back"}),
}
MAIN = [(-600, 0), (2000, 0)]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.osm"
    renamed = {way: ([n + 1000 for n in nodes], tags) for way, (nodes, tags) in WAYS.items()}
    path.write_text(osm({node + 1000: spot for node, spot in NODES.items()}, renamed))
    return arcroute.read(path)


def on_earth(points):
    return np.column_stack(degrees(*np.transpose(points)))


def drive(points, **how):
    return follow(on_earth(points), **how)


def statuses(coverage):
    """Those of each street that is not wholly missed."""
    found = {}
    problem = coverage.problem
    for name, status in zip(
        problem.network.atlas.names[problem.tasks.links], coverage.statuses, strict=True
    ):
        found.setdefault(name, set()).add(status)
    return {name: ", ".join(sorted(own)) for name, own in found.items() if own != {"missed"}}


def measured(town, trace):
    coverage = arcroute.measure_coverage(town, trace)
    return statuses(coverage), coverage.drives[0], [own.kind for own in coverage.incidents]


@pytest.mark.parametrize("interval", [1, 3, 5])
@pytest.mark.parametrize("drift", [10, 13, 16])
def test_a_drift_towards_a_frontage_road(town, interval, drift):
    x = np.arange(-600, 2008, 8.0 * interval)
    y = np.interp(x, [380, 400, 470, 490], [0, drift, drift, 0])
    trace = Trace(points=on_earth(np.c_[x, y]), times=START + (x + 600) / 8)
    assert measured(town, trace)[0] == {"Main": "done"}


@pytest.mark.parametrize("drift_seconds", [0, 30])
@pytest.mark.parametrize("interval", [1, 3, 10])
def test_standing_at_a_junction(town, interval, drift_seconds):
    for seed in SEEDS:
        times = np.arange(0, 505 + interval, interval)
        x = np.interp(times, [0, 100, 280, 505], [-600, 200, 200, 2000])
        wrong = errors(len(x), 6, interval, np.random.default_rng(seed), drift_seconds)
        trace = Trace(points=on_earth(np.c_[x, 0 * x] + wrong), times=START + times)
        found, driven, incidents = measured(town, trace)
        assert (found, incidents) == ({"Main": "done"}, [])
        assert driven.distance == pytest.approx(2600, abs=25)


def test_passing_the_end_of_a_short_street_is_not_driving_it(town):
    for seed in SEEDS:
        assert measured(town, drive(MAIN, seed=seed))[0] == {"Main": "done"}
        into = drive([(-600, 0), (1400, 0), (1400, 60), (1400, 0), (2000, 0)], speed=5, seed=seed)
        assert measured(town, into)[0] == {"Main": "done", "Side": "done"}


def test_repeated_points_and_times(town):
    trace = drive(MAIN)
    twice = trace.only(np.sort(np.r_[0 : len(trace), 10, 10, 40]))
    for own in twice, replace(trace, times=trace.times // 60 * 60), replace(trace, times=None):
        found, driven, incidents = measured(town, own)
        assert (found, incidents, driven.dropped, len(driven.lines)) == ({"Main": "done"}, [], 0, 1)


@pytest.mark.parametrize("timed", [True, False])
def test_what_lies_in_a_gap_is_unknown(town, timed):
    before, after = drive([(-600, 0), (700, 0)], error=2), drive([(1400, 0), (2000, 0)], error=2)
    times = np.r_[before.times, before.times[-1] + 900 + after.times - START]
    trace = Trace(points=np.r_[before.points, after.points], times=times if timed else None)
    found, driven, incidents = measured(town, trace)
    assert found == {"Main": "done, unknown", "One-way": "unknown"}
    assert incidents == ["gap"]
    assert driven.distance == pytest.approx(1900, abs=15)


def test_a_parked_vehicle_and_a_night_leave_no_gap(town):
    trace = drive(MAIN, speed=2, error=2)
    parked = replace(trace, times=trace.times + 900 * (np.arange(len(trace)) > 50))
    assert measured(town, parked)[::2] == ({"Main": "done"}, [])
    night = trace.only(np.r_[:20, 300 : len(trace)])
    night = replace(night, times=night.times + 50_000 * (np.arange(len(night)) >= 20))
    coverage = arcroute.measure_coverage(town, night)
    assert (len(coverage.drives), coverage.whole.unknown) == (2, 0)


def test_turning_round_between_sparse_fixes(town):
    for seed in SEEDS:
        line = [(-600 + 30 * seed, 0), (700, 0), (700, 250), (700, 0), (2000, 0)]
        found, driven, incidents = measured(town, drive(line, interval=30, seed=seed))
        assert (found["Long"], incidents, driven.dropped) == ("partly", [], 0)


@pytest.mark.parametrize("interval", [1, 3, 15])
def test_the_wrong_way_and_a_yard(town, interval):
    wrong = [(2000, 0), (1400, 0), (1400, -300), (1000, -300), (1000, 0), (-600, 0)]
    coverage = arcroute.measure_coverage(town, drive(wrong, interval=interval))
    (incident,) = coverage.incidents
    assert (incident.kind, incident.street) == ("wrong way", "One-way")
    assert incident.length == pytest.approx(700, abs=5)
    assert incident.start == pytest.approx(START + 900 / 8, abs=4)
    assert statuses(coverage) == {"Main": "done, missed", "Back": "done", "One-way": "done"}

    yard = [(-600, 0), (-200, 0), (-200, -150), (-100, -150), (-200, -150), (-200, 0), (2000, 0)]
    found, _, incidents = measured(town, drive(yard, interval=interval, speed=4))
    assert incidents == ["off the map"]
    assert found == {"Main": "done"} or (interval, found) == (15, {"Main": "done, partly"})


def test_a_path_beside_a_street_is_not_the_street(town):
    beside = drive([(-600, -40), (900, -40)], error=3)
    coverage = arcroute.measure_coverage(town, beside)
    assert statuses(coverage) == {}
    assert "No trace runs along these streets" in coverage.warnings[0]


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("fixes", [[0], [54], [-1], [30, 31, 32], [30, 32]])
@pytest.mark.parametrize("place", [(0, 0), (np.nan, 5), (200, 95), degrees(700, 400), (2, 48)])
def test_wild_fixes_are_dropped_and_counted(town, fixes, place, timed):
    trace = drive(MAIN)
    points = trace.points.copy()
    points[fixes] = place
    found, driven, incidents = measured(
        town, Trace(points=points, times=trace.times if timed else None)
    )
    assert (found, driven.dropped, incidents) == ({"Main": "done"}, len(fixes), [])
    assert driven.distance == pytest.approx(2600, abs=40)


def test_a_fix_that_is_only_somewhat_wild(town):
    trace = drive(MAIN)
    points = trace.points.copy()
    points[54] = degrees(700, 70)
    found, driven, _ = measured(town, replace(trace, points=points))
    assert (found, driven.dropped) == ({"Main": "done"}, 1)


@pytest.mark.parametrize("count", [0, 1, 2])
def test_next_to_no_fixes(town, count):
    coverage = arcroute.measure_coverage(town, drive(MAIN, error=0).only(slice(count)))
    assert coverage.whole.missed == coverage.whole.length
    assert bool(coverage.warnings) == (count < 2)


def test_a_long_trace_is_one_path_across_the_matchers_windows(town):
    seen = []
    trace = drive([*MAIN] * 50)
    coverage = arcroute.measure_coverage(town, trace, progress=lambda *now: seen.append(now))
    assert coverage.drives[0].distance == pytest.approx(99 * 2600, rel=0.005)
    assert len(seen) > 2
    assert seen == sorted(seen)
    assert seen[-1] == (len(trace), len(trace))
    assert set(np.bincount(coverage.passes.tasks)) <= {0, 99}


def test_the_matcher_refuses_what_is_out_of_range():
    segment, flags, none = np.array([[0.0, 0, 100, 0]]), np.ones(2, np.int64), np.zeros(0, np.int64)
    with pytest.raises(ValueError, match="out of range"):
        _core.Matcher(segment * np.nan, flags, none, none, np.zeros(0))
    with pytest.raises(ValueError, match="out of range"):
        _core.Matcher(segment, flags, flags * 2, flags, np.zeros(2))
    matcher = _core.Matcher(segment, flags, none, none, np.zeros(0))
    for samples in [[np.nan, 0, 0, 5]], [[0, 0, 9, 5], [0, 0, 8, 5]], [[0, 0, 0, 0]]:
        with pytest.raises(ValueError, match="out of range"):
            matcher.match(np.array([[*row, 3.0, 3.0] for row in samples]), Odds(), print)
