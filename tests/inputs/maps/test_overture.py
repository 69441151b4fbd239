import json

import numpy as np
import pytest
import shapely
from maps import degrees, open_directions

from arcroute.errors import InputError
from arcroute.inputs.maps import overture
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.maps.layers import _is_overture
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.table import Table
from arcroute.options import Options
from arcroute.streets.pipeline import build_problem


def segment(name, points, connectors, kind="residential", **more):
    """`connectors` are ids with their shares, or the two letters of its ends."""
    shares = dict(zip(connectors, (0, 1), strict=True)) if len(connectors) == 2 else connectors
    listed = [{"connector_id": key, "at": at} for key, at in shares.items()]
    shape = shapely.LineString([degrees(*point) for point in points])
    own = {"id": name, "subtype": "road", "class": kind, "connectors": listed, "shape": shape}
    return own | {"names": {"primary": name}, "access_restrictions": None} | more


def layer(*rows, form=lambda value: value):
    header = list(dict.fromkeys(key for row in rows for key in row if key != "shape"))
    cells = ([row.get(key) for row in rows] for key in header)
    columns = [[form(v) if isinstance(v, list | dict) else v for v in own] for own in cells]
    table = Table("roads", header, columns, range(1, len(rows) + 1), "feature")
    return Layer(table, np.array([row["shape"] for row in rows]), "EPSG:4326")


def read(*rows, **options):
    return overture.streets_of(layer(*rows), Options.parse(options))


def problem(*rows, **options):
    return build_problem(read(*rows, **options), Options.parse(options), {})


def main(**more):
    return segment("Main", [(0, 0), (400, 0)], {"a": 0, "m": 0.25, "b": 1}, **more)


def side(**more):
    return segment("Side", [(100, 0), (100, 50)], "mc", **more)


def rule(access, between=None, **when):
    return {"access_type": access, "when": when or None, "between": between}


def size(dimension, comparison, value, unit=None):
    return [{"dimension": dimension, "comparison": comparison, "value": value, "unit": unit}]


def metres(streets):
    ways = streets.shape
    points = np.array([ways.positions[node] for nodes in ways.nodes for node in nodes])
    return Lines(points, np.cumsum([0, *map(len, ways.nodes)]), geographic=True).lengths


def costs(built):
    return sorted(built.network.atlas.lengths.round().tolist())


ONE_WAY = rule("denied", heading="backward")


def test_segments_meet_only_at_connectors():
    bridge = segment("Over", [(300, -30), (300, 0), (300, 30)], "xy")
    assert costs(problem(main(), side(), bridge)) == [50, 60, 100, 300]
    assert set(read(main(), side()).shape.node_names.values()) == set("ambc")


@pytest.mark.parametrize("column", ["connector_ids", "none", "clipped"])
def test_without_true_shares_a_connector_is_the_common_vertex(column):
    rows = [segment("Main", [(0, 0), (100, 0), (400, 0)], {"a": 0, "m": 0.6, "b": 1}), side()]
    for row in rows if column != "clipped" else ():
        ids = [connector["connector_id"] for connector in row.pop("connectors")]
        row["connector_ids"] = ids if column == "connector_ids" else None
    built = problem(*rows)
    assert costs(built) == [50, 100, 300]
    assert any("as if clipped" in text for text in built.warnings) == (column == "clipped")


def test_a_connector_in_two_places_invents_no_road():
    built = problem(main(), segment("Far", [(100, 500), (100, 550)], "mc"))
    assert costs(built) == [50, 400]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([ONE_WAY], {"oneway": "yes"}),
        ([rule("denied", heading="forward")], {"oneway": "-1"}),
        ([ONE_WAY, rule("denied", heading="forward")], {"oneway": "reversible"}),
        ([ONE_WAY, rule("designated", mode=["hgv"])], {"oneway": "yes", "hgv": "designated"}),
        (
            [ONE_WAY, rule("allowed", heading="backward", mode=["bicycle"])],
            {"oneway": "yes", "oneway:bicycle": "no"},
        ),
        ([rule("denied", heading="backward", mode=["car"])], {"oneway:motorcar": "yes"}),
        ([rule("denied", mode=["bus"])], {}),
        ([rule("denied"), rule("allowed", mode=["foot"])], {"access": "no", "foot": "yes"}),
        ([rule("allowed", mode=["foot"]), rule("denied")], {"access": "no"}),
        (
            [rule("denied"), rule("allowed", heading="forward")],
            {"access:forward": "yes", "access:backward": "no"},
        ),
        ([rule("allowed", recognized=["as_private"])], {"access": "private"}),
        (
            [rule("allowed", using=["to_deliver"]), rule("allowed", recognized=["as_private"])],
            {"access": "delivery"},
        ),
        ([rule("denied"), rule("allowed", using=["at_destination"])], {"access": "destination"}),
        ([rule("denied"), rule("allowed", during="06:00-10:00")], {"access": "no"}),
        (
            [rule("denied", vehicle=size("height", "greater_than", 10, "ft"))],
            {"maxheight": "3.048 m"},
        ),
        (
            [rule("denied", vehicle=size("weight", "greater_than_equal", 7500, "kg"))],
            {"maxweight": "7.499 t"},
        ),
        (
            [rule("denied"), rule("allowed", vehicle=size("width", "less_than_equal", 2, "m"))],
            {"access": "yes", "maxwidth": "2 m"},
        ),
    ],
)
def test_access(rules, expected):
    streets = read(main(access_restrictions=rules))
    assert streets.tags == [{"highway": "residential", "name": "Main", "oneway": "no"} | expected]
    assert not streets.warnings


@pytest.mark.parametrize(
    ("when", "words"),
    [
        ({"during": "Mo-Fr 07:00-09:00"}, "at some times only"),
        ({"vehicle": size("axle_count", "greater_than", 3)}, "for some vehicles"),
    ],
)
def test_a_closure_that_is_not_applied_is_a_warning(when, words):
    built = problem(main(access_restrictions=[rule("denied", **when)]))
    assert open_directions(built) == [[True, True]]
    assert any(words in text and "1 segment" in text for text in built.warnings)


def as_arrays(value):
    if isinstance(value, dict):
        return {key: as_arrays(item) for key, item in value.items()}
    return np.array(list(map(as_arrays, value)), object) if isinstance(value, list) else value


@pytest.mark.parametrize("form", [as_arrays, json.dumps])
def test_a_rule_binds_only_its_part(form):
    row = main(
        access_restrictions=[rule("denied", [0.5, 1], heading="backward")],
        road_flags=[{"values": ["is_bridge"], "between": [0.5, 0.75]}],
        level_rules=[{"value": 1, "between": [0.5, 0.75]}],
        speed_limits=[
            {"max_speed": {"value": 25, "unit": "mph"}},
            {"max_speed": {"value": 30, "unit": "km/h"}, "when": {"heading": "backward"}},
            {"max_speed": {"value": 10, "unit": "mph"}, "when": {"during": "08:00-09:00"}},
        ],
        demand=8,
    )
    streets = overture.streets_of(layer(row, form=form), Options())
    assert metres(streets) == pytest.approx([200, 100, 100])
    found = [(tags["oneway"], tags.get("bridge"), tags.get("layer")) for tags in streets.tags]
    assert found == [("no", None, None), ("yes", "yes", "1"), ("yes", None, None)]
    assert [streets.tags[0][f"maxspeed:{way}"] for way in ("forward", "backward")] == [
        "25 mph",
        "30",
    ]
    assert streets.attributes.demands == pytest.approx([4, 2, 2])
    assert streets.attributes.ids == ["Main"] * 3


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"kind": "primary", "subclass": "link"}, {"highway": "primary_link"}),
        ({"kind": "trunk", "road_flags": [{"values": ["is_link"]}]}, {"highway": "trunk_link"}),
        ({"kind": "motorway"}, {"oneway": "no"}),
        ({"kind": "footway", "subclass": "crosswalk"}, {"footway": "crossing"}),
        ({"kind": "driveway"}, {"highway": "service", "service": "driveway"}),
        ({"kind": "unknown"}, {"highway": "path"}),
        ({"road_flags": [{"values": ["is_under_construction"]}]}, {"highway": "construction"}),
        ({"routes": [{"ref": "7"}, {"name": "Scenic"}, {"ref": "36"}]}, {"ref": "7;36"}),
    ],
)
def test_classes_and_flags(more, expected):
    assert read(main(**more)).tags[0].items() >= expected.items()


def test_only_roads_are_read_and_each_once():
    rail = segment("Rail", [(0, 9), (90, 9)], "rs", "standard_gauge", subtype="rail")
    connector = {"id": "m", "shape": shapely.Point(degrees(100, 0))}
    built = problem(connector, main(), rail, main(), side(), serve="class = residential")
    assert (costs(built), built.warnings) == ([50, 100, 300], ())
    with pytest.raises(InputError, match="holds no road"):
        read(connector, rail)


def ban(*steps, final="forward", **when):
    sequence = [{"connector_id": at, "segment_id": to} for at, to in steps]
    return [{"sequence": sequence, "final_heading": final, "when": when}]


def turns(built):
    """Those from Main into Side, by the length of the part of Main."""
    atlas, own = built.network.atlas, built.network.turns
    pairs = zip(own.from_arcs // 2, own.to_arcs // 2, strict=True)
    return {
        round(atlas.lengths[a]) for a, b in pairs if list(atlas.names[[a, b]]) == ["Main", "Side"]
    }


@pytest.mark.parametrize(
    ("when", "left"),
    [
        ({"heading": "forward"}, {300}),
        ({"heading": "backward"}, {100}),
        ({}, set()),
        ({"mode": ["bicycle"]}, {100, 300}),
        ({"mode": ["bus"]}, {100, 300}),
    ],
)
def test_a_banned_turn(when, left):
    assert turns(problem(main(prohibited_transitions=ban(("m", "Side"), **when)), side())) == left


def test_a_ban_over_part_of_another_segment():
    steps = ("m", "Main"), ("b", "End")
    bridge = [{"values": ["is_bridge"], "between": [0.5, 0.75]}]
    rows = side(prohibited_transitions=ban(*steps, heading="backward")), main(road_flags=bridge)
    built = problem(*rows, segment("End", [(400, 0), (400, 70)], "bd"))
    path, *_ = built.network.turns.banned_paths
    lengths = built.network.atlas.lengths[np.array(path) // 2].round()
    assert (lengths[0], lengths[1:-1].sum(), lengths[-1]) == (50, 300, 70)
    assert not read(*rows).shape.relations


@pytest.mark.parametrize(
    "cell", ['[{"access_type": "den', "7", [{"access_type": "maybe"}], [rule("denied", [0, 9])]]
)
def test_a_broken_rule_is_refused(cell):
    with pytest.raises(InputError, match="feature 2: access_restrictions"):
        read(side(), main(access_restrictions=cell))


def test_recognises():
    assert _is_overture(layer(main()))
    assert not _is_overture(layer({"id": 1, "class": "a", "shape": main()["shape"]}))


def test_boulder(data):
    path = data / "layers" / "overture_boulder_centre.geojson"
    streets = overture.streets_of(read_layer(path, "LineString", None, "", None, []), Options())
    km, is_one_way = metres(streets) / 1000, [tags["oneway"] != "no" for tags in streets.tags]
    assert (km.sum(), km[is_one_way].sum()) == pytest.approx((97.69, 12.49), abs=0.005)
    assert not streets.warnings
