"""From matched traces to what is done, what is left, and how the plan was kept."""

import gc
import json
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT
from drives import START, along, follow, gpx, line_of
from maps import degrees, feature, geojson, point

import arcroute
from arcroute import InputError, Trace, _core, measure_coverage

DAY = 86_400
EAST, WEST = [(0, 0), (900, 0)], [(900, 0), (0, 0)]
TOWN = ROOT / "examples" / "town.geojson"
DEPOT = "45.0038,-30.0016"


@pytest.fixture
def road(save):
    parts = (
        feature([(x, 0), (x + 300, 0)], name=name, lanes=4, visits=2)
        for x, name in ((0, "A"), (300, "B"), (600, "C"))
    )
    path = save(geojson(*parts), "road.geojson")
    return lambda **options: arcroute.read(path, depot=point(0, 0), **options)


def drive(points, **how):
    return follow(np.column_stack(degrees(*np.transpose(points))), **{"error": 3} | how)


def letters(problem, *traces, **options):
    return "".join(own[0] for own in measure_coverage(problem, traces, **options).statuses)


def test_kerbs_and_lanes_count_by_direction(road):
    assert letters(road(), drive(WEST)) == "ddd"
    assert letters(road(service="each-side"), drive(WEST)) == "md" * 3
    lanes = road(service="each-lane")
    assert lanes.tasks.directions.tolist() == [1, 1, -1, -1] * 3
    assert letters(lanes, drive(EAST)) == "dmmm" * 3
    again = drive([*EAST, (0, 0), (450, 0)])
    assert letters(lanes, again) == "dddm" + "dpdm" + "dmdm"
    done_at = measure_coverage(lanes, again).done_at[:3] - START
    assert done_at == pytest.approx([300 / 8, 2100 / 8, 1800 / 8], abs=3)


def test_two_halves_make_a_whole_and_one_half_twice_does_not(road):
    first, second = drive([(0, 0), (450, 0)]), drive([(900, 0), (445, 0)], start=START + 500)
    assert letters(road(), first, second) == "ddd"
    twice = measure_coverage(road(), [first, first])
    assert twice.statuses.tolist() == ["done", "partly", "missed"]
    assert twice.covered == pytest.approx([300, 150, 0], abs=10)
    assert np.ravel(twice.stretches) == pytest.approx([1, 0, 0.5], abs=0.04)
    assert [(own.name, round(own.share_done)) for own in twice.streets_left()] == [
        ("B", 0),
        ("C", 0),
    ]


@pytest.mark.parametrize("interval", [1, 3, 5])
def test_only_the_work_counts(road, interval):
    trace = drive(EAST, interval=interval)
    metres = 8 * (trace.times - START)
    assert letters(road(), replace(trace, working=(metres > 300) & (metres < 600))) == "mdm"
    assert letters(road(), replace(trace, working=metres < 450)) == "dpm"


def test_a_fix_that_is_logged_for_a_switch_marks_its_very_place(road):
    x = np.array([0, 190, 300, 490, 600, 790, 900, 900, 900, 900.0])
    times = START + np.array([0, 30, 47, 77, 94, 124, 154, 184, 214, 244])
    points = np.column_stack(degrees(x, 0 * x))
    assert (
        letters(road(), Trace(points=points, times=times, working=(x >= 300) & (x < 600))) == "mdm"
    )


def test_a_street_of_no_length_is_done_by_passing_it(save):
    spots = enumerate((degrees(x, 0) for x in (0, 300, 300, 600)), 1)
    nodes = "".join(f'<node id="{i}" lon="{x:.7f}" lat="{y:.7f}"/>' for i, (x, y) in spots)
    ways = "".join(
        f'<way id="{i}"><nd ref="{i}"/><nd ref="{i + 1}"/><tag k="highway" v="residential"/>'
        f'<tag k="name" v="{i}"/></way>'
        for i in (1, 2, 3)
    )
    problem = arcroute.read(save(f'<osm version="0.6">{nodes}{ways}</osm>', "twin nodes.osm"))
    assert letters(problem, drive([(0, 0), (600, 0)])) == "ddd"
    assert letters(problem, drive([(0, 0), (150, 0)])) == "pmm"


def test_visits_need_days_of_their_own(road):
    week = road(days="Mon,Thu", frequency_column="visits")
    assert letters(week, drive([*EAST, (0, 0)])) == "dm" * 3
    thursday = drive([(0, 0), (450, 0)], start=START + 3 * DAY)
    assert letters(week, drive(EAST), thursday) == "dd" + "dp" + "dm"
    stretches = measure_coverage(week, [drive(EAST), thursday]).stretches
    assert np.ravel(stretches) == pytest.approx([3, 0, 0.5], abs=0.04)


def test_lines_of_one_file_with_no_times_are_of_one_day(road):
    week = road(days="Mon,Thu", frequency_column="visits")
    first, second = (replace(drive(EAST), times=None, source=name) for name in "ab")
    assert (letters(week, first, first), letters(week, first, second)) == ("dm" * 3, "dd" * 3)


def test_a_logger_that_goes_on_all_night(road):
    times = np.unique(np.r_[0 : 2 * DAY : 600, 36_000:36_120:3, DAY + 36_000 : DAY + 36_120 : 3])
    x = np.interp(times, [36_000, 36_112, DAY + 36_000, DAY + 36_112], [0, 900, 900, 0])
    trace = Trace(points=np.column_stack(degrees(x, 0 * x)), times=START + times)
    week = road(days="Mon,Tue", frequency_column="visits")
    coverage = measure_coverage(week, trace, timezone="UTC")
    assert set(coverage.statuses) == {"done"}
    assert [own.distance for own in coverage.drives] == pytest.approx([900, 900], abs=5)
    assert sum(own.fixes for own in coverage.drives) == len(trace)
    assert len(measure_coverage(week, trace.only(slice(50))).drives) == 1


def test_drift_in_a_long_stand_is_no_pass(save):
    ends = [(0, 300), (300, 330), (330, 600)]
    path = save(geojson(*(feature([(a, 0), (b, 0)]) for a, b in ends)), "short.geojson")
    problem = arcroute.read(path, service="each-side")
    line, stops = [(0, 0), (315, 0), (315, 0), (600, 0)], np.array([0, 1800, 0])
    for seed in range(6):
        assert letters(problem, drive(line, stops=stops, error=6, seed=seed)) == "dm" * 3


def test_one_sparse_trace_among_dense_ones_is_named(road):
    sparse = drive(EAST, interval=120, speed=2, vehicle="Van 2")
    (warning,) = measure_coverage(road(), [drive(EAST), sparse]).warnings
    assert "Fixes of Van 2 come 120 s apart" in warning


def test_a_later_touch_does_not_change_when_a_street_was_done(road):
    halves = drive([(0, 0), (450, 0)]), drive([(900, 0), (445, 0)], start=START + 500)
    touch = drive([(0, 0), (315, 0)], start=START + DAY, error=0)
    done_at = measure_coverage(road(), [*halves, touch]).done_at[1]
    assert done_at - START == pytest.approx(500 + 455 / 8, abs=5)


def test_a_period(road):
    traces = drive([(0, 0), (300, 0)]), drive([(300, 0), (900, 0)], start=START + DAY)
    for period, expected in [
        ({"since": "2026-01-06"}, "mdd"),
        ({"to": "2026-01-05"}, "dmm"),
        ({"until": "2026-01-06 06:00:38"}, "ddm"),
        ({"from_": "2026-01-06T07:00:38+01:00"}, "mmd"),
        ({"until": "2026-01-05", "timezone": "America/Los_Angeles"}, "ddd"),
        ({"since": "22:00", "until": "6:00:38"}, "ddm"),
        ({"since": "07:00", "timezone": "Europe/Paris"}, "ddd"),
    ]:
        assert letters(road(), *traces, **{"timezone": "UTC"} | period) == expected, period
    with pytest.raises(InputError, match="--from 2026-02-01 is later than --to 2026-01-01"):
        letters(road(), *traces, since="2026-02-01", until="2026-01-01")
    with pytest.raises(InputError, match=r'--from must be such as .*, not "05/01/2026"'):
        letters(road(), *traces, since="05/01/2026")
    untimed = measure_coverage(road(), replace(traces[0], times=None, source="x.gpx"), to="06:00")
    assert "Traces without times lie in no period, and were left out: x.gpx" in untimed.warnings[0]


def test_shares_by_priority_and_area(road, save):
    def ward(x, name):
        ring = [(x, -50), (x + 600, -50), (x + 600, 50), (x, 50), (x, -50)]
        return feature([ring], "Polygon", OBJECTID=x, WARD_NAME=name)

    wards = save(geojson(ward(-300, "West"), ward(300, "East")), "wards.geojson")
    problem = road(area=wards, priority=["name = C", "name = A"])
    coverage = measure_coverage(problem, drive([(0, 0), (600, 0)]))
    shares = [
        (own.name, round(own.share_done, 2)) for g in ("priority", "area") for own in coverage.by(g)
    ]
    assert shares == [("name = C", 0), ("name = A", 1), ("East", 0.5), ("West", 1)]


def test_streets_with_no_place_on_the_earth():
    with pytest.raises(InputError, match="a place on the Earth"):
        measure_coverage(arcroute.Problem.from_edges([(1, 2, 3)]), drive(EAST))


@pytest.fixture(scope="module")
def planned():
    options = {"capacity": 4000, "speed": 30, "priority": "class = main within 40min"}
    problem = arcroute.read(TOWN, depot=DEPOT, **options)
    return problem, arcroute.solve(problem, iterations=3000, threads=1)


def test_one_vehicle_drives_two_routes_of_a_plan(planned):
    problem, plan = planned
    routes = sorted(range(len(plan.routes)), key=lambda own: -plan.routes[own].distance)[:2]
    driven = [plan.routes[index] for index in routes]
    lines = [line_of(plan.atlas, route.links, route.backwards) for route in driven]
    coverage = measure_coverage(problem, follow(np.vstack(lines), speed=5, error=3), plan=plan)
    for own in coverage.comparison.routes:
        assert bool(own.drives) == (own.route in routes)
        if own.drives:
            assert own.distance == pytest.approx(own.planned_distance, rel=0.1)
            assert own.duration == pytest.approx(own.distance / 5, rel=0.03)
            assert coverage.by("route")[own.route].share_done == 1
    assert not coverage.incidents
    with pytest.raises(InputError, match="not one of this input and these options"):
        measure_coverage(arcroute.read(TOWN, capacity=900), [], plan=plan)


def test_deadlines_and_speeds(planned):
    problem, plan = planned

    def compared(serving, deadheading):
        traces = []
        for route in plan.routes:
            sizes = [len(plan.atlas.line(link)) for link in route.links]
            speeds = np.where(route.served >= 0, serving, deadheading).repeat(sizes)[:-1]
            line = line_of(plan.atlas, route.links, route.backwards)
            traces.append(follow(line, speed=speeds, error=2))
        return measure_coverage(problem, traces, plan=plan).comparison

    quick, slow = compared(5, 10), compared(0.6, 10)
    assert (quick.service_speed, quick.speed) == pytest.approx((18, 36), rel=0.06)
    assert (quick.deadlines[0].is_kept, slow.deadlines[0].is_kept) == (True, False)


def test_a_deadline_does_not_start_again_with_a_vehicle_that_leaves_late(road):
    def deadline(second, later, **options):
        problem = road(speed=30, priority="visits = 2 within 10min", **options)
        plan = arcroute.solve(problem, iterations=100, threads=1)
        first = drive(EAST if options else [(0, 0), (600, 0)])
        traces = first, drive(second, start=START + later)
        return measure_coverage(problem, traces, plan=plan, timezone="UTC").comparison.deadlines[0]

    late = deadline([(600, 0), (900, 0), (0, 0)], 7200)
    assert (late.done, late.is_kept) == (pytest.approx(7200 + 300 / 8, abs=5), False)
    daily = deadline(EAST, 3 * DAY, days="Mon,Thu", frequency_column="visits")
    assert (daily.done, daily.is_kept) == (pytest.approx(900 / 8, abs=5), True)


@pytest.mark.parametrize("place", [300, 450])
def test_a_break_is_no_part_of_a_speed(road, place):
    problem = road()
    plan = arcroute.solve(problem, iterations=100, threads=1)
    trace = drive([(0, 0), (place, 0), (place, 0), (900, 0)], stops=np.array([0, 600, 0]))
    trace = replace(trace, working=np.ones(len(trace), bool))
    speed = measure_coverage(problem, trace, plan=plan).comparison.service_speed
    assert speed == pytest.approx(8 * 3.6, rel=0.06)


def test_plans_and_streets_among_the_traces_were_not_driven(planned, tmp_path):
    problem, plan = planned
    (ride := tmp_path / "ride.gpx").write_text(gpx(along(plan, 0)))
    alone = measure_coverage(problem, ride)
    for name in "p.gpx", "p.fit", "p.kmz", "p.geojson", "p.gpkg":
        plan.write(tmp_path / name)
    alone.write(tmp_path / "report.gpkg")
    shutil.copy(TOWN, tmp_path / "copy.geojson")
    shutil.copy(TOWN.with_name("bins.csv"), tmp_path)
    with_bins = replace(problem, options={"demand_points": "bins.csv"})
    found = measure_coverage(with_bins, tmp_path)
    assert [own.name for own in found.drives] == ["ride.gpx"]
    assert "copy.geojson: holds the streets themselves, so it" in "\n".join(found.notes)

    named = measure_coverage(problem, tmp_path / "p.kmz")
    assert named.whole.share_done > 0.9 > alone.whole.share_done
    assert "p.kmz: is a plan, but was taken as driven" in named.warnings[0]
    ride.unlink()
    with pytest.raises(InputError, match=r"No trace was found.* p.gpx, p.kmz: is a plan, so"):
        measure_coverage(with_bins, tmp_path)


def test_files_that_are_passed_over_keep_no_matcher_alive(road, save, tmp_path):
    """The command collects no garbage at its end, where nanobind would report a leak."""
    problem = road()
    for name, text in ("ride.gpx", gpx(drive(EAST))), ("notes.txt", "Hello"), ("bad.gpx", "Oops"):
        save(text, name)
    gc.disable()
    try:
        before = sys.getrefcount(_core.Matcher)  # Each instance refers to its type.
        measure_coverage(problem, tmp_path)
        after = sys.getrefcount(_core.Matcher)
    finally:
        gc.enable()
    assert after == before


def test_a_plan_of_version_1_whose_links_were_others():
    stored = ROOT / "tests" / "stored" / "maps-1"
    plan = arcroute.read_plan(stored / "two-names.json")
    problem = arcroute.read(stored / "two-names.geojson", **plan.options)
    traces = [along(plan, route, error=1) for route in range(len(plan.routes))]
    coverage = measure_coverage(problem, traces, plan=plan)
    driven = sum(route.distance for route in coverage.comparison.routes)
    assert driven == pytest.approx(plan.distance, rel=0.05)
    assert len(coverage.statuses) == sum(len(route.tasks) for route in plan.routes)


def test_leaving_the_route_and_missing_a_window(road):
    problem = road(serve="name = A", start="06:00", window="name = A between 06:00 and 07:00")
    plan = arcroute.solve(problem, iterations=100, threads=1)
    late = drive([(0, 0), (600, 0), (0, 0)], start=START + 7200)
    coverage = measure_coverage(problem, late, plan=plan, timezone="UTC")
    assert [(own.kind, own.street) for own in coverage.incidents] == [("off the route", "B")]
    assert coverage.comparison.routes[0].off_route == pytest.approx(600, abs=25)
    assert coverage.comparison.outside_window.tolist() == [0]
    in_time = measure_coverage(problem, late, plan=plan, timezone="-02:00")
    assert not len(in_time.comparison.outside_window)


def test_a_gap_hides_what_the_route_had_next(planned):
    problem, plan = planned
    index = max(range(len(plan.routes)), key=lambda own: plan.routes[own].distance)
    trace = along(plan, index, error=2)
    third = len(trace) // 3
    coverage = measure_coverage(
        problem, trace.only(np.r_[:third, 2 * third + 9 : len(trace)]), plan=plan
    )
    assert set(coverage.statuses[plan.routes[index].tasks]) == {"done", "unknown"}


def test_the_rest_is_planned_and_needs_no_trace_later(run, tmp_path, planned):
    problem, plan = planned
    ride, job, saved = (tmp_path / name for name in ("ride.gpx", "job.toml", "rest.json"))
    ride.write_text(gpx(along(plan, 0)))
    shutil.copy(TOWN, tmp_path)
    job.write_text(f'network = "town.geojson"\ndepot = "{DEPOT}"\ndone = "ride.gpx"')
    assert run("solve", job, "--iterations", 2000, "-o", saved).status == 0
    rest = arcroute.read_plan(saved)
    served = {link for route in rest.routes for link in route.links[route.served >= 0]}
    assert served == set(problem.tasks.links) - set(plan.routes[0].links)
    assert set(json.loads(saved.read_text())["options"]) == {"depot", "done_tasks"}

    assert run("check", job, saved, "--done", ride).status == 0
    ride.write_text(gpx(along(plan, 1)))
    assert run("check", job, saved, "--done", ride).status == 1
    ride.unlink()
    assert [run("check", own, saved).status for own in (job, TOWN)] == [0, 0]
    assert run("export", saved, "-o", tmp_path / "rest.gpx").status == 0
    with pytest.raises(InputError, match="names task 999, but there are 115"):
        arcroute.read(TOWN, done_tasks="3,990-999")
    with pytest.raises(InputError, match="counts among 115 tasks, but there are now"):
        arcroute.read(TOWN, **rest.options, serve="class = main")


def test_the_ride_with_the_most_new_street(save):
    arms = {"N": (0, 500), "E": (400, 0), "S": (0, -300), "W": (-150, 0)}
    star = save(geojson(*(feature([(0, 0), end], name=n) for n, end in arms.items())), "s.geojson")
    ride = save(gpx(drive([(0, 0), (0, 500)])), "ride.gpx")
    options = {"depot": point(0, 0), "profile": "bike", "done": ride, "allow_unserved": True}
    for limit, names in ("1km", "SW"), ("1.2km", "EW"), ("850m", "E"):
        plan = arcroute.solve(arcroute.read(star, max_distance=limit, **options), iterations=2000)
        (route,) = plan.routes
        assert sorted(plan.atlas.names[route.links[route.served >= 0]]) == list(names)


def test_when_all_is_done_or_a_visit_is_left(road, save):
    ride = save(gpx(drive(EAST), drive([(0, 0), (300, 0)], start=START + DAY)), "ride.gpx")
    assert arcroute.solve(road(done=ride), iterations=10).routes == ()
    week = road(days="Mon,Thu", frequency_column="visits", done=ride)
    assert week.tasks.links.tolist() == [1, 1, 2, 2]
    assert arcroute.solve(week, iterations=500, threads=1).vehicles == 1


def table(state, vehicle="Van"):
    trace = drive(EAST)
    rows = zip(trace.times, *trace.points.T, strict=True)
    lines = (f"{time:.0f},{y:.6f},{x:.6f},{vehicle},{state}\n" for time, x, y in rows)
    return "time,lat,lon,vehicle,spreader\n" + "".join(lines)


def test_a_state_that_is_undone_by_an_earlier_word_is_off(road, save):
    problem = road()
    for state in "stop spreading", "nicht aktiv", "spreader not on", "END_SALTING", "non actif":
        assert letters(problem, save(table(state), "log.csv")) == "mmm", state
    assert letters(problem, save(table("start spreading"), "log.csv")) == "ddd"
    with pytest.raises(InputError, match='row 2: "not off"'):
        letters(problem, save(table("not off"), "log.csv"))


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_the_encoding_of_the_problem_applies_to_traces_that_are_not_unicode(road, save, encoding):
    log = save(table("on", "Камаз").encode(encoding), "log.csv")
    assert measure_coverage(road(encoding="cp1251"), log).drives[0].name == "Камаз"
