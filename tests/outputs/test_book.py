"""The route book, as a PDF reader and a ruler find it."""

import itertools
import re
from argparse import Namespace
from collections import Counter
from dataclasses import replace

import maps
import numpy as np
import pypdf
import pytest
import shapely
import timetables
from conftest import ROOT, STORED
from samples import CVRP, NEARP, SPANISH

import arcroute
from arcroute.cli.outputs import Outputs
from arcroute.errors import OutputWarning
from arcroute.options import OF_OUTPUTS
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.formats import FORMATS
from arcroute.outputs.print.book.chapter import Chapter
from arcroute.outputs.print.book.ground import Ground
from arcroute.outputs.print.book.maps import Frame
from arcroute.outputs.print.book.pen import Pen, badge_width, width

BODY = Frame(0, 0, 540, 770)


@pytest.fixture(scope="module")
def town():
    return arcroute.solve(arcroute.read(ROOT / "examples/town.geojson"), method="paper")


def book(plan, folder, **options):
    plan.write(path := folder / "routes.pdf", **options)
    return pypdf.PdfReader(path, strict=True)


def text(reader):
    return "\n".join(page.extract_text() for page in reader.pages)


def named(*names):
    plan = timetables.week()
    return replace(plan, atlas=replace(plan.atlas, names=names, credit="© The mappers"))


def chapters(plan):
    drawing = Drawing(plan)
    return [Chapter(drawing, Ground(drawing), index, BODY) for index in range(len(plan.routes))]


def one_street(save, line):
    problem = arcroute.read(save(maps.geojson(maps.feature(line, name="Long")), "one.geojson"))
    return arcroute.solve(problem, method="paper")


def test_the_index_leads_to_every_served_street(town, tmp_path):
    pages = [page.extract_text() for page in book(town, tmp_path).pages]
    links = np.concatenate([route.links[route.served >= 0] for route in town.routes])
    names = set(town.atlas.names[town.atlas.items(links)]) - {""}
    assert len(names) > 10
    for name in names:
        first = re.search(rf"^{re.escape(name)} +(\d+)", pages[-1], re.MULTILINE)[1]
        assert name in " ".join(pages[int(first) - 1].split())
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, start=1))


def assert_legs_are_sound(chapter):
    entries = [entry for leg in chapter.legs for entry in leg]
    assert [entry.row for entry in entries if not entry.is_continued] == chapter.rows
    assert [0, *(e.last for e in entries)] == [
        *(e.first for e in entries),
        len(chapter.track.points) - 1,
    ]
    for leg in chapter.legs:
        points = list(map(tuple, chapter.track.points[leg[0].first : leg[-1].last + 1]))
        driven = Counter(itertools.pairwise(points))
        assert max(driven.values()) == 1
        streets = shapely.MultiLineString(list({tuple(sorted(pair)) for pair in driven}))
        assert streets.is_simple
        assert shapely.polygonize([shapely.node(streets)]).is_empty


def test_legs_hold_every_row_and_neither_cross_nor_close(town):
    for chapter in chapters(town):
        assert_legs_are_sound(chapter)
        assert len(chapter.pages) < len(chapter.legs) < len(chapter.rows) / 2


@pytest.mark.parametrize(
    "line",
    [
        [(0, 0), (200, 0), (200, 100), (100, 100), (100, -100)],
        [(x, x % 200) for x in range(0, 9000, 100)],
    ],
    ids=["under its own bridge", "too long for one map"],
)
def test_one_direction_may_take_several_legs(save, tmp_path, line):
    (chapter,) = chapters(plan := one_street(save, line))
    assert_legs_are_sound(chapter)
    assert "Continued: Long." in text(book(plan, tmp_path))


def test_a_dead_end_and_the_way_back_are_one_leg(save):
    (chapter,) = chapters(one_street(save, [(0, 0), (100, 10), (200, 0)]))
    assert [len(leg) for leg in chapter.legs] == [2]


def test_numbers_and_names_are_all_apart(town):
    class Recorder(Pen):
        def _show(self, place, runs, size, grey):
            pass

        def badge(self, x, y, words, is_dark):
            half = badge_width(words) / 2
            self.numbers.append(words)
            self.boxes.append(shapely.box(x - half, y - 5.5, x + half, y + 5.5))

        def text(self, x, y, words, size, font="", along=None, **_):
            if along:
                half = np.multiply(along, width(words, size, font) / 2)
                up = np.array([-along[1], along[0]]) * 0.75 * size
                self.boxes.append(
                    shapely.Polygon(np.add((x, y), [-half, half, half + up, up - half]))
                )

    class Paper:
        def __getattr__(self, _):
            return lambda *_: 0

    (chapter,) = chapters(town)
    for index, leg in enumerate(chapter.legs):
        pen = Recorder(Paper())
        pen.numbers, pen.boxes = [], []
        chapter._leg(pen, BODY._replace(height=150), index)
        assert pen.numbers == 2 * [str(entry.number) for entry in leg]
        on_map = pen.boxes[len(leg) :]
        assert not any(a.intersects(b) for a, b in itertools.combinations(on_map, 2))
        assert shapely.box(0, 0, 262, 136).covers(shapely.union_all(on_map))


def test_days_pauses_dumps_the_outline_and_the_credit(tmp_path):
    reader = book(named("Ash", "Birch", "Cedar", "Dock Road"), tmp_path)
    words = text(reader)
    for part in "Wait 50 min, until 07:00", "Break, 30 min", "Unload or refill", "23:30", "1.6 km":
        assert part in words
    assert all("© The mappers" in page.extract_text() for page in reader.pages)
    marks = [mark for mark in reader.outline if not isinstance(mark, list)]
    assert [mark.title for mark in marks[1:3]] == ["Route 1, Mon, lorry", "Route 2, Mon"]
    for mark in marks[1:]:
        page = reader.pages[reader.get_destination_page_number(mark)]
        assert page.extract_text().startswith(mark.title)


@pytest.mark.parametrize(("paper", "size"), [(None, (595, 842)), ("letter", (612, 792))])
def test_paper_and_equal_bytes(tmp_path, paper, size):
    reader = book(timetables.week(), tmp_path, paper=paper)
    assert {tuple(round(v) for v in page.mediabox[2:]) for page in reader.pages} == {size}
    first = (tmp_path / "routes.pdf").read_bytes()
    book(timetables.week(), tmp_path, paper=paper)
    assert (tmp_path / "routes.pdf").read_bytes() == first


def test_names_stay_text(tmp_path):
    names = "Οδός Ερμού улица Łąki", r"=1+1 <b>) Tj \ %s {x} (", "Very " * 40 + "Long", "a\x01b"
    words = text(book(named(*names), tmp_path))
    assert all(name in words for name in names[:3])


def test_a_script_that_cannot_be_printed_is_named(tmp_path, run):
    plan = named("銀座通り", "شارع", "Cedar", "\ud800")
    with pytest.warns(OutputWarning, match="Arabic, CJK, Hiragana"):
        reader = book(plan, tmp_path)
    assert "Arabic, CJK, Hiragana" in reader.pages[0].extract_text()
    assert "ش" not in text(reader)
    named("銀座", "Birch", "Cedar", "").write(saved := tmp_path / "plan.json")
    result = run("export", saved, "-o", tmp_path / "a.pdf")
    assert result.status == 0
    assert result.err.startswith("arcroute: warning: The route book cannot print")


def test_the_table_of_many_routes_runs_on(tmp_path):
    plan = timetables.week()
    pages = book(replace(plan, routes=plan.routes[1:2] * 40), tmp_path).pages
    listed = re.findall(r"Route (\d+), Mon", pages[0].extract_text() + pages[1].extract_text())
    assert listed == [str(number) for number in range(1, 41)]
    assert pages[2].extract_text().startswith("Route 1, Mon")


@pytest.mark.parametrize("sample", [SPANISH, CVRP, NEARP], ids=["links", "nodes", "mixed"])
def test_a_network_without_a_map(save, tmp_path, sample):
    plan = arcroute.solve(arcroute.read(save(sample)), iterations=10)
    assert f"Route {len(plan.routes)}" in text(book(plan, tmp_path))


def test_plans_with_nothing_to_draw(tmp_path):
    plan = timetables.week()
    for atlas in plan.atlas, None:
        assert "Routes: 0" in text(book(replace(plan, routes=(), atlas=atlas), tmp_path))
        standing = replace(plan, routes=(timetables.route("aa", {}, day=0),), atlas=atlas)
        assert "Unload or refill" in text(book(standing, tmp_path))


def test_a_plan_of_version_1(tmp_path, run):
    assert run("export", STORED / "plan-1.json", "-o", tmp_path / "a.pdf").status == 0
    assert "Leg 1 of" in text(pypdf.PdfReader(tmp_path / "a.pdf"))


def test_a_book_waits_for_the_end_and_says_what_it_costs(run, tmp_path, monkeypatch):
    book, saved = tmp_path / "r.pdf", tmp_path / "r.json"
    given = Namespace(output=[book, saved], gpx_legs=False, **dict.fromkeys(OF_OUTPUTS))
    Outputs(given).checkpoint(timetables.week())
    assert (book.exists(), saved.exists()) == (False, True)
    monkeypatch.setitem(FORMATS, ".pdf", FORMATS[".pdf"]._replace(seconds_a_task=10))
    (streets := tmp_path / "streets.csv").write_text("from,to,cost\n1,2,3\n")
    assert "leaves about 0 s" in run("solve", streets, "--time-limit", 5, "-o", book).err
