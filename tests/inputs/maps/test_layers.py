"""GIS layers, tables with geometry, and graphs."""

import zipfile

import geopandas
import maps
import networkx as nx
import openpyxl
import pytest
import shapely
from maps import feature, geojson

import arcroute
from arcroute import InputError, Problem

TRIANGLE = [
    feature([(0, 0), (300, 0)], name="A", Shape_Length=984.25),
    feature([(300, 0), (300, 400)], name="B", Shape_Length=1312.3),
    feature([(300, 400), (0, 0)], name="Ç", Shape_Length=1640.4),
]


def lengths(problem):
    return sorted(problem.network.atlas.lengths.round(1).tolist())


def parts(problem):
    return len(set(problem.network.strong_components()))


@pytest.fixture
def frame():
    return geopandas.GeoDataFrame.from_features(TRIANGLE, crs=4326)


@pytest.mark.parametrize(
    "crs", [4326, 3857, 32756, "+proj=tmerc +lon_0=151 +units=us-ft +datum=WGS84"]
)
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb"])
def test_lengths_are_true_metres_in_any_system(frame, tmp_path, crs, suffix):
    frame = frame.rename(columns={"Shape_Length": "Shape_Leng"}).to_crs(crs)
    frame.to_file(path := tmp_path / f"streets.{suffix}")
    for problem in arcroute.read(path), Problem.from_geodataframe(frame):
        assert sorted(problem.network.costs) == lengths(problem) == [300, 400, 500]
        assert maps.served_names(problem) == ["A", "B", "Ç"]


def test_the_line_layer_is_found(frame, tmp_path):
    frame = frame.drop(columns="Shape_Length")
    points = frame.set_geometry(shapely.get_point(frame.geometry, 0), crs=4326)
    (folder := tmp_path / "data").mkdir()
    for name, layer in ("bins", points), ("streets", frame):
        layer.to_file(folder / f"{name}.shp")
        layer.to_file(tmp_path / "town.gpkg", layer=name)
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"export/{file.name}")
    for path in folder, tmp_path / "town.gpkg", tmp_path / "town.zip":
        assert lengths(arcroute.read(path)) == [300, 400, 500]

    frame[:1].to_file(tmp_path / "town.gpkg", layer="paths")
    with pytest.raises(InputError, match=r'--layer. It has .*"paths"'):
        arcroute.read(tmp_path / "town.gpkg")
    assert lengths(arcroute.read(tmp_path / "town.gpkg", layer="PATHS")) == [300]
    with pytest.raises(InputError, match="holds Point geometry"):
        arcroute.read(folder / "bins.shp")
    (folder / "streets.prj").unlink()
    with pytest.raises(InputError, match=r"no coordinate system.*--crs"):
        arcroute.read(folder / "streets.shp")
    assert lengths(arcroute.read(folder / "streets.shp", crs="EPSG:4326")) == [300, 400, 500]


MAIN = [(0, 0), (100, 0), (200, 0)]


@pytest.mark.parametrize(
    ("other", "options", "expected", "components"),
    [
        pytest.param(
            [(100, -50), (100, 0), (100, 70)], {}, [50, 70, 100, 100], 1, id="shared vertex"
        ),
        pytest.param([(200.6, 0), (250.6, 0)], {}, [50, 200], 1, id="ends within the tolerance"),
        pytest.param([(203, 0), (253, 0)], {}, [50, 200], 2, id="ends beyond it"),
        pytest.param([(203, 0), (253, 0)], {"snap": 4}, [50, 200], 1, id="a wider tolerance"),
        pytest.param([(40, 0.5), (40, 50.5)], {}, [40, 50, 160], 1, id="an end at a middle"),
        pytest.param([(40, -0.5), (40, 49.5)], {}, [40, 50, 160], 1, id="an overshoot"),
        pytest.param([(40, -20), (40, 30)], {}, [50, 200], 2, id="a bridge"),
        pytest.param(
            [(40, -20), (40, 30)], {"join_crossings": True}, [20, 30, 40, 160], 1, id="a crossing"
        ),
        pytest.param([(200, 0), (300, 0), (300, 40), (270, 0)], {}, [70, 120, 200], 1, id="a loop"),
    ],
)
def test_junctions(save, other, options, expected, components):
    problem = arcroute.read(save(geojson(feature(MAIN), feature(other))), **options)
    assert (lengths(problem), parts(problem)) == (expected, components)


def test_a_cut_street_shares_out_its_amounts(save):
    streets = (
        feature(MAIN, id="M", demand=10, cost=50),
        feature([(40, 0), (40, 9)], id="S", demand=0, cost=1),
    )
    problem = arcroute.read(save(geojson(*streets)))
    assert (problem.tasks.demands.tolist(), problem.network.costs.tolist()) == ([2, 8], [10, 40, 1])
    assert problem.network.atlas.ids.tolist() == ["M", "M", "S"]


def test_empty_and_multipart_geometries(save):
    pair = feature([[(0, 0), (50, 0)], [(50, 0), (50, 70)]], "MultiLineString")
    problem = arcroute.read(save(geojson(feature(None), pair, feature([(5, 5), (5, 5)]))))
    assert lengths(problem) == [50, 70]
    assert problem.warnings == ("2 of the features have no line, and were left out: 1, 3.",)


def chain(ids):
    return [
        feature([(100 * i, 0), (100 * i + 100, 0)], FROMNODE=a, ToNode=b)
        for i, (a, b) in enumerate(ids)
    ]


def test_node_columns_are_used_but_invent_no_link(save):
    ids = [(n, n + 1) for n in range(20)]
    ids[3], ids[7] = (4, 3), (None, 8)
    gap = feature([(2005, 0), (2100, 0)], FROMNODE=20, ToNode=21)
    far = feature([(0, 900), (100, 900)], FROMNODE=5, ToNode=99)
    problem = arcroute.read(save(geojson(*chain(ids), gap, far)), depot=0)
    assert [entry.task for entry in arcroute.solve(problem, method="paper").unserved] == [21]
    assert problem.network.node_ids[problem.network.tails[:21]].tolist() == list(range(21))


def test_columns_that_only_look_like_node_ids_are_passed_over(save):
    problem = arcroute.read(save(geojson(*chain([(f"a{n}", f"b{n}") for n in range(5)]))))
    assert parts(problem) == 1
    assert "were not read as node ids" in problem.notes[-3]


@pytest.mark.parametrize(
    ("column", "cells", "options", "expected"),
    [
        ("ONEWAY", ["yes", "no", "-1", None], {}, ">=<="),
        ("Direction", [1, 0, -1], {}, ">=<"),
        ("one_way", ["FT", "B", "tf", "N"], {}, ">=<x"),
        ("oneway", ["F", "B", "T"], {}, ">=<"),
        ("oneway", ["Y", "N"], {}, ">="),
        ("oneway", [True, False], {}, ">="),
        ("DIR", ["N", "W", None], {}, "==="),
        (
            "code",
            ["up", "down"],
            {"oneway_column": "code", "oneway_codes": "up=forward,down=both"},
            ">=",
        ),
        ("oneway", ["yes"], {"profile": "walk"}, "="),
        ("oneway", ["yes"], {"oneway_column": "none"}, "="),
    ],
)
def test_one_way_codes(save, column, cells, options, expected):
    streets = (feature([(0, 0), (50, 9 * i)], **{column: cell}) for i, cell in enumerate(cells))
    directions = maps.open_directions(arcroute.read(save(geojson(*streets)), **options))
    assert "".join("x<>="[2 * forward + backward] for forward, backward in directions) == expected


def test_ambiguous_one_way_codes_ask_for_the_option(save):
    with pytest.raises(InputError, match=r'feature 1: oneway "T".*--oneway-codes'):
        arcroute.read(save(geojson(feature(MAIN, oneway="T"))))


def test_a_cost_for_each_direction(save):
    problem = arcroute.read(save("source,target,cost,reverse_cost\n1,2,3,5\n2,3,4,-1\n3,1,2,\n"))
    assert problem.network.arc_costs.tolist() == [3, 5, 4, float("inf"), 2, 2]
    assert arcroute.solve(problem).cost == 9


def test_serve_and_area(save):
    def district(name, x, y):
        return feature(
            [[(x, y), (x + 99, y), (x + 99, y + 99), (x, y + 99), (x, y)]], "Polygon", ward=name
        )

    path = save(geojson(*TRIANGLE))
    area = save(geojson(district("south", 100, -50), district("east", 250, 150)), "wards.json")
    assert maps.served_names(arcroute.read(path, serve="name != a")) == ["B", "Ç"]
    assert maps.served_names(arcroute.read(path, area=area)) == ["A", "B"]
    assert maps.served_names(arcroute.read(path, area=area, serve="name != a")) == ["B"]
    problem = arcroute.read(path, area=area, area_where="ward = east", depot=maps.point(0, 0))
    assert (maps.served_names(problem), arcroute.solve(problem).cost) == (["B"], 1200)


@pytest.mark.parametrize(
    ("depot", "warning"),
    [
        (maps.point(290, -20), None),
        (maps.degrees(290, -20)[::-1], None),
        (maps.degrees(290, -20), "looks like longitude,latitude"),
        (maps.point(2000, -2000), "from the nearest usable street"),
    ],
)
def test_the_depot_snaps_to_a_usable_street(save, depot, warning):
    stub = feature([(300, -30), (290, -20)], oneway="yes")
    problem = arcroute.read(save(geojson(*TRIANGLE, stub)), depot=depot)
    assert problem.fleet.depot == problem.network.heads[0]
    assert [warning in text for text in problem.warnings] == ([True] if warning else [])


def test_wkt_and_node_tables(frame, save):
    assert lengths(arcroute.read(save(frame.to_csv(index=False)))) == [300, 400, 500]
    projected = save(frame.to_crs(3857).to_csv(index=False, sep="\t"))
    assert lengths(arcroute.read(projected, crs="EPSG:3857")) == [300, 400, 500]
    assert not arcroute.read(projected).network.atlas.geographic

    links = save("u,v\na,b\nb,c\n")
    spots = {"a": (0, 0), "b": (30, 0), "c": (30, 40)}
    nodes = "id,lat,lon\n" + "".join(
        f"{name},{maps.point(*spot)}\n" for name, spot in spots.items()
    )
    assert lengths(arcroute.read(links, nodes=save(nodes, "nodes.csv"))) == [30, 40]
    with pytest.raises(InputError, match='row 3: node "c" has no coordinates'):
        arcroute.read(links, nodes=save(nodes.replace("c,", "d,"), "nodes.csv"))
    with pytest.raises(InputError, match="is not on the Earth"):
        arcroute.read(links, nodes=save("id,lon,lat\na,5e5,4e6\nb,1,1\nc,2,2\n", "nodes.csv"))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Links")
    for row in (
        ["Streets"],
        [],
        ["From", "To", "Length", "Required"],
        [1, 2.0, 1.234, True],
        [2, "1", 2, False],
    ):
        sheet.append(row)
    book.save(path := tmp_path / "town.xlsx")
    problem = arcroute.read(path)
    assert (problem.network.costs.tolist(), len(problem.tasks), problem.network.node_count) == (
        [1.234, 2],
        1,
        2,
    )


def test_osmnx_arcs_pair_up_into_streets(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, spot in enumerate([(0, 0), (100, 0), (100, 80)]):
        graph.add_node(node, **dict(zip("xy", maps.degrees(*spot), strict=True)))
    two_way = {
        "oneway": "False",
        "highway": "residential",
        "name": "['B', \"A's\"]",
        "length": "101.5",
    }
    graph.add_edge(0, 1, osmid="[7, 8]", **two_way)
    graph.add_edge(1, 0, osmid="[8, 7]", **two_way)
    graph.add_edge(1, 2, osmid="9", oneway="True", highway="service", length="80")
    graph.add_edge(2, 1, osmid="10", oneway="True", highway="primary", length="80")
    nx.write_graphml(graph, path := tmp_path / "town.graphml")
    for problem in arcroute.read(path), Problem.from_networkx(graph):
        assert maps.open_directions(problem) == [[True, True], [True, False], [True, False]]
        assert (maps.served_names(problem), problem.tasks.demands.tolist()) == (
            ["", "A's"],
            [101.5, 80],
        )
        assert "OpenStreetMap" in problem.network.atlas.credit


def test_plain_graphs():
    grid = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(grid, 2, "weight")
    plan = arcroute.solve(Problem.from_networkx(grid, depot=(1, 1)))
    assert (plan.cost, plan.optimal, plan.depot) == (32, True, (1, 1))
    arcs = nx.DiGraph([(0, 1, {"length": 1}), (1, 0, {"length": 5})])
    assert arcroute.solve(Problem.from_networkx(arcs)).service_cost == 6


@pytest.mark.parametrize(
    "text",
    [
        '{"type": "FeatureCollection", "feat',
        '{"a": 1}',
        "<graphml><graph><node",
        "PK\3\4zip",
        "fgb\3fgb\0",
        "wkt\nLINE",
    ],
)
def test_broken_files(save, text):
    with pytest.raises(InputError, match=r"input\.txt"):
        arcroute.read(save(text))


def test_a_feature_is_not_dropped_in_silence(save):
    first, second = (
        feature([(0, 0), (100, 0)], demand=1),
        feature([(100, 0), (200, 0)], demand=None),
    )
    with pytest.raises(InputError, match='feature 2: its "type" must be'):
        arcroute.read(save(geojson(first, {**second, "type": "FEATURE"}), "a.geojson"))
    notes = arcroute.read(save(geojson(first, second), "b.geojson")).notes
    assert "1 of the features have no demand: 2." in notes
