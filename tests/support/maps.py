"""Small maps for tests, drawn in metres east and north of one spot."""

import json
from xml.sax.saxutils import quoteattr

import numpy as np
import pyproj

import arcroute

LATITUDE, LONGITUDE = -33.5, 151.0
_LOCAL = pyproj.Proj(proj="aeqd", lat_0=LATITUDE, lon_0=LONGITUDE, ellps="WGS84")


def degrees(x, y):
    return _LOCAL(x, y, inverse=True)


def metres_at(longitude, latitude):
    return _LOCAL(longitude, latitude)


def point(x, y):
    """As --depot takes it."""
    return "{1:.7f},{0:.7f}".format(*degrees(x, y))


def feature(shape, kind="LineString", **properties):
    def placed(part):
        return (
            (*degrees(*part[:2]), *part[2:])
            if np.ndim(part[0]) == 0
            else [placed(inner) for inner in part]
        )

    geometry = shape and {"type": kind, "coordinates": placed(shape)}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def osm(nodes, ways, relations=()):
    """A node is (x, y[, tags]), a way (nodes, tags), and a relation (from, via, to, tags).

    A via is a node or a list of ways. Ways are residential unless their tags say otherwise.
    """

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    def member(kind, ref, role):
        return f'<member type="{kind}" ref="{ref}" role="{role}"/>'

    parts = ['<?xml version="1.0"?>', '<osm version="0.6">']
    for node, (x, y, *tags) in nodes.items():
        lon, lat = degrees(x, y)
        parts.append(
            f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}">{tagged(dict(*tags))}</node>'
        )
    for way, (refs, tags) in ways.items():
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        parts.append(f'<way id="{way}">{listed}{tagged({"highway": "residential"} | tags)}</way>')
    for relation, (start, via, end, tags) in enumerate(relations, start=1):
        vias = (
            [member("way", way, "via") for way in via]
            if isinstance(via, list)
            else [member("node", via, "via")]
        )
        members = "".join([member("way", start, "from"), *vias, member("way", end, "to")])
        parts.append(
            f'<relation id="{relation}">{members}'
            f"{tagged({'type': 'restriction'} | tags)}</relation>"
        )
    return "\n".join([*parts, "</osm>"])


def open_directions(problem):
    return np.isfinite(problem.network.arc_costs).reshape(-1, 2).tolist()


def served_names(problem):
    return sorted(problem.network.atlas.names[problem.tasks.links])


def best(path, **options):
    """A plan for a map that is small enough for the search to solve, from a depot at the origin."""
    problem = arcroute.read(path, **{"depot": point(0, 0)} | options)
    return arcroute.solve(problem, iterations=2000, threads=1)


def metres(path, **options):
    return round(best(path, **options).distance)
