"""Columns of no known publisher are used, reported or left alone, by their names and values."""

import maps
import pytest
from columns import arrows, layer, links, tag

import arcroute
from arcroute.options import Version1Options


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"TRAFFICWAY": ["FT", "B", "TF"]}, ">=<"),
        ({"X": ["F", "B", "T"]}, ">=<"),
        ({"REGIME": ["One Way", "Two-way", None]}, ">=="),
        ({"IS_ONE_WAY_ST": ["Y", "N"]}, ">="),
        ({"ONEWAY_DIR_CODE": [0, 1, -1]}, "=><"),
        ({"Direction": ["One way (FT)", "One way (TF)", "Both ways"]}, "><="),
        ({"ONEWAY": ["Y", "Y", "N"], "FLOW_CODE": ["FT", "TF", "B"]}, "><="),
        ({"DIR": ["N", None], "CODE": ["TF", "B"]}, "<="),
    ],
)
def test_directions(columns, expected):
    streets = layer(columns)
    assert (arrows(streets), streets.warnings) == (expected, [])
    assert f'"{list(columns)[-1]}" as oneway' in streets.notes[-1]


@pytest.mark.parametrize(
    ("name", "cells", "key", "expected"),
    [
        (
            "FuncClass",
            ["Urban Local", "Interstate", "Alley"],
            "highway",
            ["residential", "motorway", "service"],
        ),
        ("X", ["residential", "footway"], "highway", ["residential", "footway"]),
        ("X", ["Minor Arterial", "Bike Path"], "highway", ["secondary", "cycleway"]),
        ("ROAD_TYPE", ["Local", "Private"], "access", [None, "private"]),
        ("CODE", ["S1400", "S1710"], "highway", ["residential", "footway"]),
        ("Access", ["Public", "Restricted"], "access", [None, "private"]),
        ("LEVEL", [0, 0, 1], "layer", ["0", "0", "1"]),
        ("STRUCTURE", ["At grade", "Tunnel"], "tunnel", [None, "yes"]),
        ("IS_BRIDGE", ["N", "Y"], "bridge", [None, "yes"]),
        ("CLEARANCE_FT", [13.5, 0, 999], "maxheight", ["13.5 ft", None, None]),
        ("MaxHeight", ["11'6\"", "3.5"], "maxheight", ["11'6\"", "3.5"]),
        ("weight_limit_t", [7.5, None], "maxweight", ["7.5 t", None]),
        ("THRU_LANES", [2, 0], "lanes", ["2", None]),
    ],
)
def test_what_is_used(name, cells, key, expected):
    streets = layer({name: cells})
    assert (tag(streets, key), streets.warnings) == (expected, [])
    assert set(tag(streets, "oneway")) == {"no"}
    assert f'"{name}"' in streets.notes[-1]
    assert name in streets.columns


@pytest.mark.parametrize(
    "columns",
    [
        {"X": [0, 0, 1, -1]},
        {"X": ["FT", "TF", "Q"]},
        {"Direction": [1, 2, 3]},
        {"ONE_WAY_ST": [1, 2, 3]},
        {"ONEWAY_DIR": ["N", "S", None]},
        {"BIKE_FLOW": ["FT", "TF"]},
        {"ONEWAY": ["FT", "B"], "X": ["B", "TF"]},
        {"CLASS": ["A", "B", "C", "Footpath"]},
        {"LEVEL": [1, 1, 1, 2]},
        {"STACK": [0, 0, 0, 2, -1]},
        {"MAX_HEIGHT": [12.5, 14]},
    ],
)
def test_what_is_warned_about(columns):
    (warning,) = layer(columns).warnings
    assert f'"{list(columns)[-1]}"' in warning


@pytest.mark.parametrize(
    "columns",
    [
        {"PRE_DIR": ["N", "S", None]},
        {"ST_DIR": ["N", None]},
        {"TYPE": ["TRAIL", "ROAD", "AVE", "DRIVE", "PATH"]},
        {"PRIORITY_LEVEL": [1, 2, 3]},
        {"LEVEL": [1, 2, 3]},
        {"LAYER": ["ROADS", "ROADS"]},
        {"LENGTH_UNIT": ["FT", "FT"]},
        {"CURB": ["both", "left", "none"]},
        {"PARITY": ["B", "E", "O"]},
        {"PAVED": ["T", "F"]},
        {"ZONING": ["Residential", "Commercial"]},
        {"OWNER": ["City", "Private"]},
        {"NAME": ["Mill Road", "River Trail"]},
        {"CROSS_ST": ["Mill Road", "River Trail"]},
        {"Description": ["Mill Road", "Oak Trail"]},
        {"BIKE_TYPE": ["Bike Path", "Local Street"]},
        {"WIDTH": [3, 4]},
        {"F_ELEV": [120, 121], "T_ELEV": [121, 125]},
        {"SHAPES": [[1], [2]]},
    ],
)
def test_false_friends(columns):
    streets = layer(columns)
    assert (streets.tags, streets.warnings, set(arrows(streets))) == (None, [], {"="})


def test_the_ground_need_not_be_level_zero():
    streets = layer({"FRM_LVL_CO": [13, 13, 17], "TO_LVL_CO": [13, 17, 13]})
    assert tag(streets, "layer:to") == ["0", "4", "0"]


def test_a_made_up_id_is_not_reported(run, save):
    path = save(maps.geojson(maps.feature([(0, 0), (50, 0)], name="A")))
    assert "fid" not in run("inspect", path).out + run("inspect", path, "--serve", "x").err
    assert len(arcroute.read(path, serve="fid = 0").tasks) == 1


@pytest.mark.parametrize(
    ("name", "cell", "is_limit", "kmh"),
    [("speed", 35, False, 35), ("POSTED_SPEED", 50, True, 50), ("SPEED_LIMIT", 25, True, 40.2336)],
)
def test_speeds(name, cell, is_limit, kmh):
    attributes = layer({name: [cell]}).attributes
    assert (attributes.speeds_are_limits, attributes.speeds[0, 0]) == (is_limit, pytest.approx(kmh))


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("SEGMENT_LENGTH", None),
        ("Length (km)", 1000),
        ("LengthFt", 0.3048),
        ("lengthm", 1),
        ("miles", 1609.344),
    ],
)
def test_a_known_word_and_a_unit_in_a_name(name, metres):
    attributes = links(f"FNODE_ID,TNODE_ID,{name},Salt demand (kg)\n1,2,3,4\n").attributes
    assert (attributes.costs.tolist(), attributes.metres_a_cost) == ([[3, 3]], metres)
    assert (attributes.demands.tolist(), attributes.demand_unit.kind) == ([4], "mass")


def test_reverse_cost_pairs_with_cost():
    text = "source,target,metres,cost,reverse_cost\n1,2,50,5,6\n2,3,60,-1,6\n3,1,70,7,1000000\n"
    assert links(text).attributes.costs.tolist() == [[5, 6], [6, 6], [7, 7]]
    streets = links(text, cost_column="metres")
    assert streets.attributes.costs.tolist() == [[50, 50], [60, 60], [70, 70]]
    assert arrows(streets) == arrows(links(text)) == "=<>"
    old = links(text, Version1Options, cost_column="metres")
    assert old.attributes.costs[:, 1].tolist() == [6, 6, 1e6]


def test_costs_in_degrees_are_no_costs():
    streets = layer({"cost": [0.001, 0.001], "reverse_cost": [0.001, -0.001]})
    assert (streets.attributes.costs, arrows(streets)) == (None, "=>")
    assert layer({"cost": [0.003, 0.002]}).attributes.costs is not None
    text = "source,target,length_m,cost\n1,2,111,0.001\n2,3,80,0.001\n"
    assert links(text).attributes.costs[:, 0].tolist() == [111, 80]
