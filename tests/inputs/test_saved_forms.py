"""Files as people and their programs really save them give the same problem as a clean one."""

import json
import re
import shutil
import unicodedata

import geopandas
import maps
import networkx as nx
import numpy as np
import pytest
import shapely
from samples import CSV

import arcroute
from arcroute import InputError

NODES = {1: (0, 0), 2: (100, 0), 3: (100, 50)}
OSM = maps.osm(NODES, {1: ([1, 2], {"name": "Église"}), 2: ([2, 3], {"name": "Gone"})})
OSM = OSM.replace('<way id="2"', '<way action="delete" id="2"')
GRAPHML = "\n".join(nx.generate_graphml(nx.Graph([(1, 2, {"cost": 100, "name": "Église"})])))
GEOJSON = maps.geojson(maps.feature([(0, 0), (100, 0)], name="Église")).replace("\\u00c9", "É")


@pytest.fixture
def frame():
    line = shapely.LineString([maps.degrees(0, 0), maps.degrees(100, 0)])
    return geopandas.GeoDataFrame({"name": ["Église"]}, geometry=[line], crs="EPSG:4326")


def assert_is_the_street(problem):
    assert (maps.served_names(problem), problem.network.costs.tolist()) == (["Église"], [100])


@pytest.mark.parametrize("text", [OSM.partition("?>")[2], GRAPHML], ids=["osm", "graphml"])
@pytest.mark.parametrize(
    ("declared", "true"),
    [
        *(("UTF-8", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(("UTF-16", name) for name in ("utf-16", "utf-8")),
        ("macintosh", "mac-roman"),
    ],
)
def test_xml_in_any_encoding(save, text, declared, true):
    data = f'<?xml version="1.0" encoding="{declared}"?>\r\n{text}'.encode(true)
    assert_is_the_street(arcroute.read(save(data)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding_and_in_a_zip_file(save, tmp_path, encoding):
    (tmp_path / "layers").mkdir()
    path = save(GEOJSON.encode(encoding), "layers/roads.geojson")
    archive = shutil.make_archive(tmp_path / "roads", "zip", path.parent)
    for source in path, path.parent, archive:
        assert_is_the_street(arcroute.read(source, layer="roads"))


def test_a_sequence_of_features(save):
    feature = json.dumps(json.loads(GEOJSON)["features"][0])
    assert len(arcroute.read(save(f"{feature}\n{feature}\n"), keep_duplicates=True).tasks) == 2


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb"])
def test_any_letters_in_a_path(frame, tmp_path, suffix):
    (tmp_path / "plain").mkdir()
    frame.to_file(tmp_path / "plain" / f"Straße.{suffix}")
    folder = (tmp_path / "plain").rename(tmp_path / "Köln! #2; 100% [new]?")
    assert_is_the_street(problem := arcroute.read(folder / f"Straße.{suffix}"))
    arcroute.solve(problem, iterations=1).write(folder / "plan.gpkg")
    assert list(arcroute.read(folder / "plan.gpkg").network.atlas.names) == ["Église"]


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_job_as_typed_on_another_system(save, tmp_path, form):
    (tmp_path / "maps").mkdir()
    save(CSV, unicodedata.normalize(form, "maps/Köln.csv"))
    text = "Network = 'maps\\Köln.csv'\r\nCAPACITY = 2\r\nUnit-Demand = 'Yes'\r\nMinimize = 'Time'"
    problem = arcroute.read(save(text.encode("utf-16"), "job.TOML"))
    assert (problem.fleet.capacity, problem.tasks.demands.tolist()) == (2, [1, 1, 1])
    assert problem.goal.minimize == "time"
    with pytest.raises(InputError, match='"unit_demand" is given twice'):
        arcroute.read(save(f"{text}\nunit_demand = false", "job.toml"))


def test_flags_in_a_spreadsheets_own_language(save):
    problem = arcroute.read(save("u;v;cost;required\n1;2;1;WAHR\n2;3;1;FALSCH\n3;4;1; Oui"))
    assert problem.tasks.links.tolist() == [0, 2]


def test_rows_without_a_node_are_listed(save):
    problem = arcroute.read(save(CSV.replace("2,3,4,3", "2,,4,3") + ",,22,Total\n"))
    assert problem.warnings == ("2 of the rows lack a node, and were left out: 3, 7.",)
    assert problem.network.costs.tolist() == [3, 5, 6, 4]
    with pytest.raises(InputError, match="row 4: cost -5"):
        arcroute.read(save(CSV.replace("2,3,4,3\n3,4,5", "2,,4,3\n3,4,-5")))


def test_each_mistake_is_told_its_remedy(frame, save, tmp_path):
    frame.to_file(tmp_path / "roads.shp")
    (tmp_path / "roads.prj").unlink()
    frame.set_geometry(shapely.centroid(frame.geometry.values)).to_file(tmp_path / "points.gpkg")
    nodes = "id,longitude,latitude\n" + "".join(f"{n},53000{n},18000{n}\n" for n in range(1, 5))
    for path, options, message in [
        (tmp_path / "roads.shp", {}, r"Put its \.prj file beside it, or .* --crs"),
        (tmp_path / "points.gpkg", {}, "holds Point geometry.*Use the layer of street centre"),
        (save(CSV), {"nodes": save(nodes, "nodes.csv")}, "Name the true system with --crs"),
        (save(f"// export\n{GEOJSON}", "a"), {}, 'does not begin with "{"'),
        (save("network =\xa0'a.csv'", "job.toml"), {}, "line 1.*no-break space"),
        (save(re.sub(r"-?\d+\.\d+", r'"\g<0>"', GEOJSON), "e"), {}, "numbers for coordinates"),
        (save(b"\xd0\xcf\x11\xe0\xa1\xb1", "b"), {}, r"Save it as \.xlsx"),
        (save(GRAPHML.replace("</graph>", "</graph><graph/>"), "c"), {}, "several graphs"),
        (save(OSM.replace("</osm>", "<remark> runtime error</remark></osm>"), "d"), {}, "Overpass"),
    ]:
        with pytest.raises(InputError, match=message):
            arcroute.read(path, **options)


def test_what_overpass_gives(save):
    """A union may repeat a way, and `out geom` has no nodes but those within the ways."""
    nodes = "".join(
        '<nd ref="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(node, *maps.degrees(*NODES[node]))
        for node in (1, 2)
    )
    way = f'<way id="1">{nodes}<tag k="highway" v="road"/><tag k="name" v="Église"/></way>'
    assert_is_the_street(arcroute.read(save(f'<osm version="0.6">{way}{way}</osm>')))
    with pytest.raises(InputError, match="history or changes"):
        arcroute.read(save(f'<osmChange version="0.6"><create>{way}</create></osmChange>'))


def test_single_precision_fields_keep_their_digits(frame, tmp_path):
    frame.assign(demand=np.float32(0.1)).to_file(path := tmp_path / "roads.gpkg")
    assert arcroute.read(path, capacity=0.1).tasks.demands.tolist() == [0.1]
