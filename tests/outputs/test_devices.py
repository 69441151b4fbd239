"""FIT courses, the cues of GPX, and KMZ."""

import html
import itertools
import zipfile
from argparse import Namespace
from dataclasses import replace
from xml.etree import ElementTree

import fitdecode
import geopandas
import maps
import numpy as np
import pyproj
import pytest
import timetables
from conftest import ROOT

import arcroute
from arcroute.cli.outputs import Outputs
from arcroute.model.plan import Unserved
from arcroute.options import OF_OUTPUTS

EARTH = pyproj.Geod(ellps="WGS84")
WEEK = timetables.week()
NAMES = ["</name><script>=1", "x" + "Ω" * 20, '$[id] & "co"\x00\ud800', "Avenue de la Grande Armée"]
HOSTILE = replace(
    WEEK,
    name="<b>&",
    atlas=replace(WEEK.atlas, names=NAMES, credit="© <i>them"),
    unserved=(Unserved(9, "a", "b", "<img src=x>", 0, NAMES[0]), Unserved(10, "z", "z", "far")),
)


@pytest.fixture(scope="module")
def town():
    return arcroute.solve(arcroute.read(ROOT / "examples/town.geojson"), method="paper")


def course(path):
    found = {}
    strict = {
        "check_crc": fitdecode.CrcCheck.RAISE,
        "error_handling": fitdecode.ErrorHandling.RAISE,
    }
    with fitdecode.FitReader(path, **strict) as reader:
        for frame in reader:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                found.setdefault(frame.name, []).append({f.name: f.value for f in frame.fields})
    return found


def spot(message):
    return tuple(message[f"position_{axis}"] * 180 / 2**31 for axis in ("long", "lat"))


def spots(element, tag):
    return [(float(p.get("lon")), float(p.get("lat"))) for p in element.iterfind(f".//{{*}}{tag}")]


def gpx(plan, folder, **options):
    return ElementTree.parse(*plan.write(folder / "r.gpx", **options)).getroot()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("most", [1, 25])
def test_cues_lie_on_the_track_at_their_own_distances(town, tmp_path, most):
    plan = HOSTILE if most == 1 else town
    courses, driven = [course(path) for path in plan.write(tmp_path / "r.fit", max_cues=most)], 0
    assert len(courses) > len(plan.routes)
    for own in courses:
        assert list(own) == ["file_id", "course", "lap", "event", "record", "course_point"]
        assert own["file_id"][0]["type"] == "course"
        records, cues = own["record"], own["course_point"]
        along = np.cumsum([0, *EARTH.line_lengths(*zip(*map(spot, records), strict=True))])
        assert [record["distance"] for record in records] == pytest.approx(along, abs=0.2)
        assert own["lap"][0]["total_distance"] == records[-1]["distance"]
        assert [cue["message_index"] for cue in cues] == list(range(min(len(cues), most)))
        for a, b in [*itertools.pairwise(records), *itertools.pairwise(cues)]:
            assert (a["distance"] < b["distance"], a["timestamp"] < b["timestamp"]) == (True, True)
        at = {record["distance"]: (spot(record), record["timestamp"]) for record in records}
        assert all(at[cue["distance"]] == (spot(cue), cue["timestamp"]) for cue in cues)
        driven += along[-1]
    assert driven == pytest.approx(plan.distance, rel=0.005)
    assert len({own["course"][0]["name"] for own in courses}) == len(courses)
    whole = [course(path) for path in plan.write(tmp_path / "whole.fit", max_cues=4000)]
    parted, joined = (
        [(cue["name"], spot(cue)) for own in side for cue in own["course_point"]]
        for side in (courses, whole)
    )
    assert parted == joined


def test_a_course_round_a_block(tmp_path):
    first, second, _ = map(course, WEEK.write(tmp_path / "r.fit"))
    assert names_in(tmp_path) == ["r-1.fit", "r-2.fit", "r-3.fit"]
    cues = [(cue["type"], cue["name"], cue["distance"]) for cue in first["course_point"]]
    assert cues[:6] == [
        (kind, name, pytest.approx(metres, abs=5))
        for kind, name, metres in [
            ("generic", "*Ash", 0),
            ("rest_area", "Wait 50 min", 400),
            ("left", "*Birch", 400),
            ("service", "Unload/refill", 800),
            ("rest_area", "Break, 30 min", 800),
            ("left", "Cedar", 800),
        ]
    ]
    assert first["lap"][0]["total_elapsed_time"] == 135 * 60
    assert "u_turn" in [cue["type"] for cue in second["course_point"]]


@pytest.mark.parametrize("legs", [False, True])
def test_osmands_arithmetic(town, tmp_path, legs):
    for plan in town, HOSTILE:
        root = gpx(plan, tmp_path, gpx_legs=legs)
        tags = [tag for tag, _ in itertools.groupby(e.tag.partition("}")[2] for e in root)]
        assert tags == ["metadata", "wpt", "rte", "trk"]
        tracks, routes = root.findall("{*}trk"), root.findall("{*}rte")
        for track, ends, cues in zip(
            tracks, routes[: len(tracks)], routes[len(tracks) :], strict=True
        ):
            points, keys = spots(track, "trkpt"), spots(ends, "rtept")
            segments = track.findall("{*}trkseg/{*}extensions/{https://osmand.net}route/{*}segment")
            lengths = [int(segment.get("length")) for segment in segments]
            assert min(lengths) >= 2
            assert len(points) == sum(lengths) - (len(segments) - 1) + (len(keys) - 2)
            assert [int(i.text) for i in ends.iterfind(".//{*}trkpt_idx")] == [0, len(points) - 1]
            assert keys == [points[0], points[-1]]
            starts = np.cumsum([0, *lengths]) - np.arange(len(lengths) + 1)
            cued = [point for point, _ in itertools.groupby(spots(cues, "rtept"))]
            assert cued == [point for point, _ in itertools.groupby(points[i] for i in starts)]
            for segment, i in zip(segments, starts, strict=False):
                if i and (code := segment.get("turnType")) in ("TL", "TR"):
                    before, after = (EARTH.inv(*points[j], *points[j + 1])[0] for j in (i - 1, i))
                    assert ((after - before) % 360 < 180) == (code == "TR")


def test_osmand_counts_the_exits(save, tmp_path):
    ring = [(0, -20), (20, 0), (0, 20), (-20, 0)]
    streets = [
        maps.feature([a, b], name="roundabout", oneway="yes")
        for a, b in itertools.pairwise([*ring, ring[0]])
    ]
    for (x, y), name in zip(ring, ("South", "East", "North", "West"), strict=True):
        streets.append(maps.feature([(x, y), (10 * x, 10 * y)], name=name, oneway="no"))
    options = {"depot": maps.point(0, -200), "serve": "name = West"}
    plan = arcroute.solve(arcroute.read(save(maps.geojson(*streets)), **options), method="paper")
    kinds = ["roundabout" * (name == "roundabout") for name in plan.atlas.names]
    root = gpx(plan := replace(plan, atlas=replace(plan.atlas, kinds=kinds)), tmp_path)
    assert root.get("creator") == "OsmAndRouterV2"
    tags = [tag.get("v") for tag in root.iterfind(".//{*}types/{*}type")]
    turns = [(s.get("turnType"), tags[int(s.get("names"))]) for s in root.iterfind(".//{*}segment")]
    assert [turn for turn in turns if turn[0]] == [
        ("C", "South"),
        ("RNDB3", "West"),
        ("TU", "West"),
        ("RNDB1", "South"),
    ]
    cues = course(*plan.write(tmp_path / "r.fit"))["course_point"]
    assert "Exit 3 West" in [cue["name"].lstrip("*") for cue in cues]


def test_names_are_short_and_hold_the_beat(tmp_path):
    labels = "big, old, North", "big, old, Ωμέγα and the hills", "East, upper"
    routes = tuple(replace(r, label=own) for r, own in zip(WEEK.routes, labels, strict=True))
    options = {"vehicles": [{"name": "big, old"}, 5], "max_cues": "junk", "profile": []}
    plan = replace(WEEK, routes=routes, options=options)
    root, names = gpx(plan, tmp_path), ["1 North Mon", "2 Ωμέγα and the", "3 East, upper"]
    assert [name.text for name in root.iterfind("{*}trk/{*}name")] == names
    assert root.findtext("{*}trk/{*}desc") == "Route 1, Mon, big, old, North: Ash, Birch"
    assert [course(path)["course"][0]["name"] for path in plan.write(tmp_path / "r.fit")] == names


def test_hostile_names_stay_text(tmp_path):
    paths = HOSTILE.write(tmp_path / "r.fit")
    names = {cue["name"].lstrip("*") for path in paths for cue in course(path)["course_point"]}
    assert names >= {"</name><script", "x" + "Ω" * 6, "Grande Armée"}
    assert NAMES[0] in [tag.get("v") for tag in gpx(HOSTILE, tmp_path).iterfind(".//{*}type")]


def test_kmz(tmp_path):
    (path,) = HOSTILE.write(tmp_path / "r.kmz")
    with zipfile.ZipFile(path) as archive:
        root = ElementTree.fromstring(text := archive.read("doc.kml"))
    assert b"href" not in text
    texts = [own.text.replace("<br>", " ") for own in root.iterfind(".//{*}description")]
    assert not any("<" in own or "$[" in own for own in texts)
    assert {"© <i>them", f"{NAMES[0]} <img src=x>"} <= set(map(html.unescape, texts))
    first, _, _, unserved = root.findall("{*}Document/{*}Folder")
    assert len(unserved.findall("{*}Placemark")) == 2
    style = first.findtext("{*}Placemark/{*}styleUrl")[1:]
    assert root.findtext(f".//*[@id='{style}']/{{*}}LineStyle/{{*}}color") == "ffb27200"
    assert {own.findtext("{*}visibility") for own in first.iterfind("{*}Folder/{*}Placemark")} == {
        "0"
    }
    frame = geopandas.read_file(f"/vsizip/{{{path}}}/doc.kml", layer=0).set_index("Name")
    for name, corners in ("Serving", "abc"), ("Deadheading", "cda"):
        line = [maps.degrees(*timetables.CORNERS[corner]) for corner in corners]
        assert np.array(frame.geometry[name].geoms[0].coords)[:, :2] == pytest.approx(
            np.array(line), abs=1e-7
        )
    assert {"Start, 06:00", "Unload or refill, 07:10", "Break, 30 min"} < set(frame.index)


def test_export_names_its_files_and_warns_of_others(run, save, tmp_path):
    old, _ = save("old", "r-4.fit"), save("", "r-other.fit")
    (saved,) = WEEK.write(tmp_path / "plan.json")
    result = run("export", saved, "-o", tmp_path / "r.fit", "-o", tmp_path / "r.kmz")
    assert "3 files: r-1.fit, r-2.fit, r-3.fit." in result.err
    assert "left in place: r-4.fit." in result.err
    assert (result.status, old.read_text()) == (0, "old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.warns(UserWarning, match=r"r-4\.fit"):
        WEEK.write(tmp_path / "r.fit")
    WEEK.write(tmp_path / "r.kmz")
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_a_part_never_replaces_an_input_and_all_or_none_are_written(run, tmp_path):
    (saved,) = WEEK.write(tmp_path / "plan.json")
    (part := tmp_path / "r-2.fit").hardlink_to(saved)
    assert "r-2.fit: is also an input" in run("export", saved, "-o", tmp_path / "r.fit").err
    part.unlink()
    part.mkdir()
    result = run("export", saved, "-o", tmp_path / "r.fit")
    assert (result.status, "r-2.fit: cannot be written" in result.err) == (2, True)
    assert names_in(tmp_path) == ["plan.json", "r-2.fit"]


def test_checkpoints_leave_no_stale_part(tmp_path, capsys):
    given = Namespace(output=[tmp_path / "r.fit"], gpx_legs=False, **dict.fromkeys(OF_OUTPUTS))
    (outputs := Outputs(given)).checkpoint(WEEK)
    assert outputs.finish(replace(WEEK, routes=WEEK.routes[:1])) == []
    assert (names_in(tmp_path), capsys.readouterr().err) == (["r.fit"], "")


@pytest.mark.parametrize("routes", [(), (timetables.route("aa", {}, day=0),)])
def test_plans_that_drive_nowhere(tmp_path, routes):
    plan = replace(WEEK, routes=routes)
    assert plan.write(tmp_path / "r.fit") == []
    assert zipfile.is_zipfile(*plan.write(tmp_path / "r.kmz"))
    for legs in False, True:
        assert gpx(plan, tmp_path, gpx_legs=legs).findall("{*}rte") == []
