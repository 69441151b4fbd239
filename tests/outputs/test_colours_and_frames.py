"""Colours against another model of colour blindness, the picture's frame, and a page's tiles."""

import itertools
import json
from collections import defaultdict
from dataclasses import replace

import eyes
import maps
import numpy as np
import pytest
from matplotlib.image import imread

import arcroute
from arcroute.errors import InputError
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.palette import colour

FAR_APART = 25


def solved(save, lines, **options):
    source = save(maps.geojson(*map(maps.feature, lines)))
    return arcroute.solve(arcroute.read(source, depot=maps.point(0, 0), **options), method="paper")


def test_the_first_colours_are_far_apart_for_all_eyes():
    assert eyes.apart("#cc6633", "#779922") < FAR_APART / 2  # A red and a green.
    for one, other in itertools.combinations(map(colour, range(8)), 2):
        assert eyes.apart(one, other) > FAR_APART
    assert len(set(map(colour, range(128))) - {"#d7191c"}) == 128


def test_routes_that_meet_differ_for_all_eyes(save):
    lines = [[(x, y), (x + 100, y)] for x in range(0, 1200, 100) for y in range(0, 1300, 100)]
    plan = solved(save, lines + [[point[::-1] for point in line] for line in lines], capacity=1500)
    assert len(plan.routes) > 20
    at_node = defaultdict(set)
    for index, route in enumerate(plan.routes):
        for step in route.walk:
            for node in (step.start, step.end) if step.task is not None else ():
                at_node[node].add(index)
    pairs = {pair for own in at_node.values() for pair in itertools.combinations(own, 2)}
    colours = Drawing(plan).colours
    assert min(eyes.apart(colours[a], colours[b]) for a, b in pairs) > FAR_APART


def test_more_neighbours_than_clear_colours(save):
    ends = 500 * np.exp(2j * np.pi * np.arange(12) / 12)
    plan = solved(save, [[(0, 0), (end.real, end.imag)] for end in ends], capacity=600)
    assert len(plan.routes) == 12
    assert min(itertools.starmap(eyes.apart, itertools.combinations(Drawing(plan).colours, 2))) > 10


def test_the_picture_is_framed_on_the_routes(save, tmp_path):
    nodes = {1: (0, 0), 2: (200, 0), 3: (200, 200), 4: (9000, 9000)}
    ways = {1: ([1, 2, 3, 1], {}), 2: ([3, 4], {"highway": "service"})}
    plan = arcroute.solve(arcroute.read(save(maps.osm(nodes, ways)), depot=3), method="paper")
    assert np.ptp(plan.atlas.points[:, 1]) > 0.05
    plan.write(tmp_path / "plan.png")
    is_blue = ((imread(tmp_path / "plan.png")[..., :3] * 255).round() == (0, 0x72, 0xB2)).all(2)
    assert is_blue.any(axis=1).mean() > 0.8


@pytest.mark.parametrize(
    ("tiles", "source", "is_osm"),
    [
        (
            "https://{s}.tile.OpenStreetMap.org/{z}/{x}/{y}.png",
            "https://*.tile.openstreetmap.org",
            1,
        ),
        ("https://tiles.example:8443/{z}/{x}/{-y}{r}.png?k=1", "https://tiles.example:8443", 0),
        ("http://my_tiles/{z}/{x}/{y}", "http:", 0),
    ],
)
def test_a_page_admits_its_own_tiles(run, save, tmp_path, tiles, source, is_osm):
    town, path = save(maps.geojson(maps.feature([(0, 0), (99, 0)]))), tmp_path / "network.html"
    assert run("inspect", town, "--tiles", tiles, "-o", path).status == 0
    page = path.read_text("utf-8")
    assert f'img-src data: {source}">' in page
    data = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    assert (data["tiles"]["address"], data["tiles"]["isOsm"]) == (tiles, is_osm)


@pytest.mark.parametrize("tiles", [7, '"><b>{z}{x}{y}', "https://a.example/{z}/{x}/{y}/{key}"])
def test_a_plan_with_a_bad_address(save, tmp_path, tiles):
    plan = replace(solved(save, [[(0, 0), (99, 0)]]), options={"tiles": tiles})
    with pytest.raises(InputError, match="option tiles must be"):
        plan.write(tmp_path / "plan.html")
