"""Each publisher's columns come out in OpenStreetMap's words."""

import re
import tomllib

import numpy as np
import pytest
from columns import arrows, layer, links, tag
from conftest import ROOT

import arcroute
from arcroute import InputError
from arcroute.inputs.networks import read_network
from arcroute.inputs.publishers.known import declarations, schema_named
from arcroute.inputs.text.conditions import select
from arcroute.options import Options, Version1Options

BD_TOPO = {
    ("sens_de_circulation", "SENS"): ["Sens direct", "SENS INVERSE", "Double sens"],
    ("nature", "NATURE"): ["Route a 1 chaussee", "Route empierrée", "Sentier"],
    ("acces_vehicule_leger", "ACCES_VL"): ["Libre", "Restreint aux ayants droit", None],
    ("position_par_rapport_au_sol", "POS_SOL"): ["1", "0", "-1"],
    ("nom_collaboratif_gauche", "NOM_1_G"): ["R HAUTE", "", None],
}
FRENCH = {names[0]: cells for names, cells in BD_TOPO.items()}
MANUAL = (ROOT / "docs" / "publishers.md").read_text("utf-8")


@pytest.mark.parametrize("spell", [lambda n: n[0], lambda n: n[1], lambda n: n[0][:10].upper()])
def test_each_edition_of_a_name(spell):
    streets = layer({spell(names): cells for names, cells in BD_TOPO.items()})
    assert (streets.publisher, arrows(streets), streets.warnings) == ("IGN BD TOPO", "><=", [])
    assert tag(streets, "highway") == ["road", "road", "path"]
    assert tag(streets, "motor_vehicle") == [None, "private", None]
    assert tag(streets, "layer") == ["1", "0", "-1"]
    assert tag(streets, "name") == ["R HAUTE", None, None]
    assert len(streets.columns) == len(BD_TOPO)


@pytest.mark.parametrize(
    ("row", "tags"),
    [
        (
            {"SENS": "Direct", "POS_SOL": 0, "RESTR_H": 3.5, "RESTR_P": 0},
            "maxheight=3.5 maxweight=",
        ),
        ({"rijrichtng": "T", "bst_code": "FP"}, "oneway=-1 highway=cycleway"),
        (
            {"fclass": "track_grade2", "oneway": "T", "bridge": "T"},
            "highway=track oneway=-1 bridge=yes",
        ),
        ({"fclass": "motorway", "oneway": "B", "maxspeed": 0}, "oneway=no maxspeed="),
        ({"road_funct": "Restricted Local Access Road", "road_class": "A"}, "access=private ref="),
        ({"MTFCC": "S1100"}, "highway=trunk oneway=no foot=no"),
        ({"MTFCC": "H3010", "TNIDF": 1, "TNIDT": 2}, "highway=no"),
        (
            {"MTFCC": "S1710", "DIR_TRAVEL": "T", "F_ZLEV": 0, "T_ZLEV": 1},
            "highway=footway oneway=-1 layer:to=1",
        ),
        ({"F_CODE": "AP030", "ZI005_FNA": "noInformation", "ONE": 1001}, "oneway=yes name="),
        ({"F_CODE": "AP030", "ZI005_FNA": "A", "TYP": 47}, "highway=trunk foot=no"),
        ({"F_CODE": "AP030", "ZI005_FNA": "A", "TYP": 48}, "junction=roundabout"),
        ({"F_CODE": "AP030", "ZI005_FNA": "A", "RTY": 1, "PCF": 6}, "highway=no"),
        ({"F_CODE": "AP030", "ZI005_FNA": "A", "PCF": 1}, "highway=construction"),
        ({"F_CODE": "AP030", "ZI005_FNA": "A", "PCF": 2, "LOC": 40}, "highway=road tunnel=yes"),
        ({"AR_AUTO": "Y", "PRIVATE": "N", "PUB_ACCESS": "N"}, "access=private"),
        ({"AR_AUTO": "Y", "FR_SPD_LIM": 998, "TO_SPD_LIM": 999}, "maxspeed:forward="),
        ({"AR_AUTO": "N", "AR_TRUCKS": "Y", "DIR_TRAVEL": "F"}, "motor_vehicle=no oneway=yes"),
        ({"RCL_NGUID": "a", "OneWay": "TF", "RoadClass": "Stairway"}, "oneway=-1 highway=steps"),
        ({"source": 1, "target": 2, "tag_id": 112, "priority": 0}, "highway=service"),
        ({"source": 1, "target": 2, "tag_id": 112, "priority": 2.5}, "highway=residential"),
        ({"source": 1, "target": 2, "tag_id": 509, "priority": 2.2}, "highway=residential"),
    ],
)
def test_codes(row, tags):
    streets = layer({name: [cell] for name, cell in row.items()})
    expected = dict(pair.split("=") for pair in tags.split())
    assert {key: streets.tags[0].get(key, "") for key in expected} == expected
    assert streets.publisher
    assert not streets.warnings


@pytest.mark.parametrize(
    "columns", [{"FCLASS": [1, 2]}, {"DIR_TRAVEL": list("NSEW")}, {"highway": ["A1", "M6"]}]
)
def test_a_name_alone_makes_no_publisher(columns):
    streets = layer(columns)
    assert (streets.publisher, streets.tags, streets.credit) == (None, None, "")


def test_what_cannot_be_read_is_a_warning():
    streets = layer(FRENCH | {"nature": ["Sentier", "Sentier", "Téléski"], "restrictio": [3, 0, 0]})
    cut, code = streets.warnings
    assert '"restrictio"' in cut
    assert '"nature" has an unknown class in 1 of the features' in code


@pytest.mark.parametrize(
    ("limits", "unit", "read", "is_doubted"),
    [
        ([25, 35, 998, 998, 0], None, "25", True),
        ([25, 35], "mph", "25 mph", False),
        ([25, 35], "km/h", "25 km/h", False),
        ([25, 30, 50], None, "25", False),
    ],
)
def test_a_publishers_limits_that_look_like_mph(limits, unit, read, is_doubted):
    columns = {"AR_AUTO": ["Y"] * len(limits), "FR_SPD_LIM": limits, "TO_SPD_LIM": limits}
    streets = layer(columns, speed_unit=unit)
    assert tag(streets, "maxspeed:forward")[0] == read
    assert ["--speed-unit" in warning for warning in streets.warnings] == [True] * is_doubted


@pytest.mark.parametrize("end", [".0", ",0", ".00"])
@pytest.mark.parametrize(
    "columns",
    [
        {"ZI005_FNA": "A B", "ONE": "1001 -999999", "TYP": "47 1", "SBB": "1001 -999999"},
        {"AR_AUTO": "Y Y", "FUNC_CLASS": "2 5", "FR_SPD_LIM": "998 999"},
        {"oneway": "1 0 -1"},
        {"IS_ONE_WAY": "1 0"},
        {"LEVEL": "0 0 0 1"},
        {"BRIDGE": "1 0"},
        {"PRIVATE": "1 0"},
        {"highway": "primary primary", "@id": "way/1 way/2", "layer": "1 -1", "oneway": "1 -1"},
    ],
)
def test_codes_that_were_saved_as_decimals(columns, end):
    plain, saved = (
        layer({k: re.sub(r"(\d+)\b", rf"\g<1>{own}", v).split() for k, v in columns.items()})
        for own in ("", end)
    )
    assert plain.tags or ">" in arrows(plain)
    assert (saved.tags, arrows(saved), saved.warnings) == (plain.tags, arrows(plain), [])


@pytest.mark.parametrize("name", ["oneway", "IS_ONE_WAY"])
@pytest.mark.parametrize("codes", ["1=both,2=backward", "1.0=both,2.0=backward"])
def test_given_codes_fit_those_saved_as_decimals(name, codes):
    assert arrows(layer({name: ["1.0", "2.0"]}, oneway_codes=codes)) == "=<"


def test_a_publishers_table_between_a_title_and_a_total(save):
    text = "Streets,,,\nREF_IN_ID,NREF_IN_ID,DIR_TRAVEL,length\n1,2,F,5\n2,1,F,7\n,,,12\n"
    problem = arcroute.read(save(text))
    assert problem.network.costs.tolist() == [5, 7]
    assert "from node" in str(arcroute.inspect(problem)["columns"])


def test_flags_come_before_the_schema():
    own = FRENCH | {
        "mine": ["B", "B", "FT"],
        "sort": ["Footpath", "Local", "Local"],
        "demand": [1, 0, 2],
    }
    assert layer(own).attributes.required.tolist() == [True, False, True]
    assert arrows(layer(own, oneway_column="mine")) == "==>"
    assert arrows(layer(own, oneway_column="none")) == "==="
    assert arrows(layer(own, oneway_column="sens_de_circulation")) == "><="
    assert arrows(layer(own, oneway_codes="double sens=forward")) == "><>"
    assert tag(layer(own, class_column="sort"), "highway")[:2] == ["footway", "residential"]
    assert tag(layer(own, level_column="demand"), "layer") == ["1", "0", "2"]
    for role, key in ("class", "highway"), ("level", "layer"), ("name", "name"):
        assert not any(tag(layer(own, **{f"{role}_column": "none"}), key))
    assert layer(own, schema="none").publisher is None


def test_the_schema_in_the_manual():
    schema = tomllib.loads(re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1])["schema"]
    columns = {"PREFIX": ["N", None], "STREET": ["Elm", "n/k"], "DECK": [1, -9], "FLOW": [2, 3]}
    streets = layer(columns | {"HEADROOM": [12.5, 0], "road_kind": ["b", "F2"]}, schema=schema)
    assert streets.tags == [
        {
            "highway": "primary",
            "oneway": "-1",
            "layer": "1",
            "name": "N Elm",
            "maxheight": "12.5 ft",
        },
        {"highway": "footway", "oneway": "no"},
    ]
    assert streets.publisher == "Millbrook roads"


@pytest.mark.parametrize(
    ("schema", "message"),
    [
        ("bd", "no schema .*bdtopo"),
        ("tiger", "has no column of"),
        ({}, "names no column"),
        ({"directon": "A"}, 'Did you mean "direction"'),
        ({"direction": "B"}, 'no column "B" for direction'),
        ({"direction": 3}, "needs the name of a column"),
        ({"direction": {"column": "A", "codes": {"x": "up"}}}, "Use both, forward"),
        ({"class": {"column": "A", "codes": {"x": "foootway"}}}, 'Did you mean "footway"'),
        ({"class": {"column": "A", "codes": ["x"]}}, "codes must be a table"),
        ({"max_height": {"column": "A", "unit": "kg"}}, "not a unit of length"),
        ({"from": "A"}, "need each other"),
    ],
)
def test_a_bad_schema(schema, message):
    with pytest.raises(InputError, match=message):
        layer({"A": ["x"]}, schema=schema)


@pytest.mark.parametrize(
    ("left", "right", "limit"),
    [("US", "US", "50 mph"), ("CA", "US", "50 mph"), ("CA", "CA", "50 km/h")],
)
def test_nena_layers(left, right, limit):
    """The classes are those of NENA-STA-006.3, whose Dir_Travel is a part of the name."""
    classes = {
        "Secondary": "secondary", "Local": "residential", "Service Drive": "road",
        "Vehicular Trail": "track", "Walkway/Pedestrian Trail": "footway", "Alley": "service",
        "Parking Lot": "service", "Bike Path or Trail": "cycleway", "Bridle Path": "bridleway",
    }  # fmt: skip
    row = {"St_Name": "Main", "FromAddr_L": 1, "Parity_L": "O", "Dir_Travel": "northbound"}
    row |= {"Country_L": left, "Country_R": right, "OneWay": "TF", "SpeedLimit": 50}
    streets = layer({"RoadClass": [*classes]} | {k: [v] * len(classes) for k, v in row.items()})
    assert tag(streets, "highway") == [*classes.values()]
    assert {*tag(streets, "maxspeed")} == {limit}
    assert ({*arrows(streets)}, streets.warnings) == ({"<"}, [])


@pytest.mark.parametrize("name", declarations())
def test_each_declaration_is_valid_and_in_the_manual(name):
    assert schema_named(name).rules
    assert f"`{name}`" in MANUAL


@pytest.mark.parametrize("colon", ":_")
@pytest.mark.parametrize(
    "key",
    [
        "maxweightrating:goods",
        "maxweight:motor_vehicle:forward",
        "maxheight:legal",
        "maxgcweight",
        "maxgcweightrating:hgv",
        "oneway:motor_vehicle:conditional",
        "hgv:backward:conditional",
        "hov:lanes",
    ],
)
def test_an_export_has_each_rule_that_a_map_has(key, colon):
    streets = layer({"@id": ["way/1"], "highway": ["primary"], key.replace(":", colon): ["3"]})
    assert tag(streets, key) == ["3"]


@pytest.mark.parametrize(
    ("key", "values", "strictest"),
    [
        ("maxweight", ["12", "7.5"], "7.5"),
        ("maxweightrating", ["12", "7.5"], "7.5"),
        ("maxgcweight:hgv", ["12", "7.5"], "7.5"),
        ("maxheight:physical", ["14'", "3.9"], "3.9"),
        ("maxspeed:forward", ["100", "50"], "50"),
        ("hgv:forward", ["designated", "no"], "no"),
        ("oneway:bicycle", ["no", "yes"], "yes"),
    ],
)
def test_joined_ways_have_the_strictest_of_their_rules(key, values, strictest):
    streets = layer({"osmid": ["[1, 2]"], "highway": ["primary"], key: [str(values)]})
    assert tag(streets, key) == [strictest]


def test_tags_in_columns():
    streets = layer(
        {
            "@id": ["way/1", "way/2", "way/3"],
            "highway": ["motorway", "residential", None],
            "oneway_bic": [None, "no", None],
            "maxspeed_forward": [None, 30.0, None],
            "motor_vehi": [None, "private", None],
            "overtaking": ["forward", "both", None],
            "source": ["survey"] * 3,
            "destination": ["Hull"] * 3,
        }
    )
    assert streets.tags[::2] == [{"highway": "motorway"}, {"highway": "no"}]
    assert list(streets.tags[1])[1:] == ["oneway:bicycle", "maxspeed:forward", "motor_vehicle"]
    assert (arrows(streets), streets.shape.node_columns) == ("===", None)
    assert "OpenStreetMap" in streets.credit


@pytest.mark.parametrize(
    "bundle",
    [r'"maxheight"=>"11\'6\"","oneway"=>"-1"', r"""{"maxheight": "11'6\"", "oneway": -1}"""],
)
def test_tags_in_one_column(bundle):
    streets = layer({"highway": ["primary"] * 2, "other_tags": [bundle, None]})
    assert (arrows(streets), tag(streets, "maxheight")) == ("<=", ["11'6\"", None])
    assert list(select(streets.table, "oneway = -1", "--serve")) == [True, False]


def test_a_planners_codes_beside_highway():
    assert arrows(layer({"highway": ["primary"] * 3, "oneway": ["FT", "TF", "B"]})) == "><="


def test_an_edge_table_of_osmnx():
    streets = links(
        "u,v,osmid,highway,oneway,reversed,length,maxheight,lanes:forward\n"
        "1,2,7,primary,False,False,9,,2\n2,1,7,primary,False,True,9,,2\n"
        """2,3,"[8, 9]","['residential', 'steps']",True,False,5,"['10', '3.5']",\n"""
    )
    assert (arrows(streets), streets.may_repeat, streets.attributes.metres_a_cost) == (
        "==>",
        True,
        1,
    )
    assert tag(streets, "lanes:backward") == [None, "2", None]
    assert streets.tags[2] == {"highway": "steps", "oneway": "yes", "maxheight": "3.5"}


def test_tables_for_pgrouting():
    streets = links(
        "gid,tag_id,length,length_m,source,target,cost,reverse_cost,one_way,oneway\n"
        "1,110,.001,99,1,2,.001,-.001,1,YES\n2,110,.001,80,2,3,-.001,.001,-1,REVERSED\n"
        "3,119,.001,70,3,1,.001,.001,2,NO\n"
    )
    assert (arrows(streets), streets.attributes.costs[:, 1].tolist()) == ("><=", [99, 80, 70])
    streets = links("clazz,source,target,km,kmh,cost,reverse_cost\n41,1,2,.5,50,.01,1000000\n")
    assert (arrows(streets), streets.attributes.metres_a_cost) == (">", 1000)


def test_version_1_knows_no_publisher():
    streets = layer(FRENCH | {"WAY": ["FT", "TF", "B"], "demand_kg": [1, 0, 0]}, Version1Options)
    assert (streets.tags, arrows(streets), streets.attributes.demands) == (None, "===", None)


@pytest.mark.parametrize(
    ("name", "one_way", "closed"),
    [
        ("bdtopo_v3_noisy_le_grand.geojson", 3.88, 28.20 - 19.90 + 3.96),
        ("os_open_roads_edinburgh_newnames.geojson", 0, 4.99),
        ("tiger_chambers_tx.zip", 0, 612.54),
        ("geofabrik_rutland.zip", 53.21, 0),
    ],
)
def test_published_lengths(data, name, one_way, closed):
    streets = read_network(data / "layers" / name, Options(), {}, [])
    km = np.bincount(streets.shape.rows, streets.shape.lines.lengths) / 1000
    is_closed = [bool({"access", "motor_vehicle"} & tags.keys()) for tags in streets.tags]
    assert km[[way != "=" for way in arrows(streets)]].sum() == pytest.approx(one_way, abs=0.02)
    assert km[is_closed].sum() == pytest.approx(closed, abs=0.02)
    assert not streets.warnings
