"""Real layers with no options. Each walk is judged by this file's own reading of the source."""

import csv
import itertools
import json
import warnings

import geopandas
import numpy as np
import pyarrow.parquet
import pytest
import shapely

import arcroute

PATHS = {"footway", "path", "steps", "cycleway", "bridleway", "pedestrian", "unknown"}


def by_columns(direction, forward, backward, kind, paths):
    def lines(path):
        with warnings.catch_warnings(action="ignore"):
            frame = geopandas.read_file(
                path, **{"WRITE_GFS": "NO"} if path.suffix == ".gml" else {}
            )
        for row in frame.to_crs(4326).explode().itertuples():
            code, is_path = getattr(row, direction, None), getattr(row, kind, None) in paths
            yield row.geometry, code != backward, code != forward, is_path

    return lines


def overture(path):
    """Only the rules that bind a whole segment, for every mode."""
    if path.suffix == ".parquet":
        rows = pyarrow.parquet.read_table(path).to_pylist()
        rows = [row | {"geometry": shapely.from_wkb(row["geometry"])} for row in rows]
    else:
        features = json.loads(path.read_text())["features"]
        rows = [
            f["properties"] | {"geometry": shapely.geometry.shape(f["geometry"])} for f in features
        ]
    for row in rows:
        rules = row.get("access_restrictions") or []
        denied = [
            {key: value for key, value in (rule.get("when") or {}).items() if value}
            for rule in rules
            if rule["access_type"] == "denied" and not rule.get("between")
        ]
        invited = "motor_vehicle" in str([r for r in rules if r["access_type"] != "denied"])
        if row["geometry"].geom_type == "LineString":
            ahead, back = ({"heading": way} not in denied for way in ("forward", "backward"))
            yield row["geometry"], ahead, back, row["class"] in PATHS and not invited


def gmns(folder):
    def rows(name):
        return list(csv.DictReader((folder / f"{name}.csv").read_text("utf-8-sig").splitlines()))

    shapes, links = {r["geometry_id"]: r["geometry"] for r in rows("geometry")}, rows("link")
    lines = geopandas.GeoSeries.from_wkt([shapes[r["geometry_id"]] for r in links], crs=3735)
    for line, row in zip(lines.to_crs(4326), links, strict=True):
        yield line, row["dir_flag"] != "-1", row["dir_flag"] == "-1", row["facility_type"] == "hot"


NO_RULES = by_columns("none", "-", "-", "MTFCC", {"S1500"})
LAYERS = {  # The kilometres that are one-way in any class, and for cars with repeats counted once.
    "bdtopo_v3_noisy_le_grand.geojson": (
        3.88,
        19.90,
        by_columns(
            "sens_de_circulation",
            "Sens direct",
            "Sens inverse",
            "acces_vehicule_leger",
            {"Physiquement impossible"},
        ),
    ),
    "bdtopo_v2_rodez.zip": (
        69.47,
        377.18,
        by_columns(
            "sens",
            "Direct",
            "Inverse",
            "nature",
            {"Chemin", "Sentier", "Escalier", "Piste cyclable"},
        ),
    ),
    "nwb_wageningen_2020.gml": (3.93, 27.45, by_columns("rijrichtng", "H", "T", "none", set())),
    "nwb_wageningen_2019.gml": (
        0.23,
        25.61,
        by_columns("rijrichtng", "H", "T", "bst_code", {"FP", "VP"}),
    ),
    "overture_boulder.parquet": (89.85, 428.59, overture),
    "overture_boulder_centre.geojson": (12.11, 62.25, overture),
    "geofabrik_rutland.zip": (53.21, 927.12, by_columns("oneway", "F", "T", "fclass", PATHS)),
    "os_open_roads_edinburgh.geojson": (0, 145.83, NO_RULES),
    "os_open_roads_edinburgh_newnames.geojson": (0, 59.67, NO_RULES),
    "gmns_lima": (203.72, 1343.29, gmns),
    "tiger_chambers_tx.zip": (0, 2721.48, NO_RULES),
    "dc_roads.gdb.zip": (0, 56.26, NO_RULES),
}


def segments(lines):
    points, owners = shapely.get_coordinates(lines, return_index=True)
    is_step = (owners[1:] == owners[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return points[:-1][is_step], points[1:][is_step], owners[1:][is_step]


def illegal(plan, source):
    """How many steps of the walks follow no road of the source in a direction that it allows, and
    how many would if they were driven the other way."""
    shapes, ahead, back, is_path = map(np.array, zip(*source, strict=True))
    starts, ends, owners = segments(shapes)
    arcs = set(itertools.chain(*(zip(r.links, r.backwards, strict=True) for r in plan.routes)))
    tails, heads, _ = segments(
        [shapely.LineString(plan.atlas.line(link)[:: -1 if b else 1]) for link, b in arcs]
    )
    is_long = np.hypot(*(heads - tails).T) > 1e-5
    tails, heads = tails[is_long], heads[is_long]
    tree = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))
    step, near = tree.query(shapely.points((tails + heads) / 2), "dwithin", distance=3e-7)
    along, roads = ((heads - tails)[step] * (ends - starts)[near]).sum(axis=1), owners[near]
    allowed = (np.where(own > 0, ahead[roads], back[roads]) for own in (along, -along))
    return [len(tails) - len(set(step[own & ~is_path[roads]])) for own in allowed]


@pytest.mark.parametrize("name", LAYERS)
def test_with_no_options(data, name):
    (one_way, for_cars, source), path = LAYERS[name], data / "layers" / name
    problem = arcroute.read(path)
    facts, plan = arcroute.inspect(problem), arcroute.solve(problem, method="paper")
    closed = sum(
        e["length"]
        for e in facts["left_out"]
        if e["reason"] == "private" or (name.startswith("overture") and "=" in e["reason"])
    )
    assert facts["publisher"]
    assert facts["one_way_length"] / 1000 == pytest.approx(one_way, rel=0.05, abs=0.01)
    assert (facts["length"] + closed) / 1000 == pytest.approx(for_cars, rel=0.01)
    usable = facts["task_length"] + sum(entry["length"] for entry in facts["not_served"])
    assert usable == pytest.approx(facts["length"])
    assert plan.service_cost > 0.8 * facts["task_length"]
    as_driven, turned = illegal(plan, source(path))
    assert (as_driven, bool(turned)) == (0, bool(one_way))
