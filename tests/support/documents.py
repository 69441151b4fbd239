"""Small KML, GML and Overpass documents, drawn as in `maps`."""

import io
import json
import zipfile

import maps

START, END = maps.degrees(0, 0), maps.degrees(100, 0)


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(points, name="", more=""):
    tuples = " ".join("{},{},0".format(*maps.degrees(*point)) for point in points)
    shape = f"<LineString><coordinates>{tuples}</coordinates></LineString>"
    return f"<Placemark><name>{name}</name>{more}{shape}</Placemark>"


def line(positions, system):
    listed = f"<gml:posList>{positions}</gml:posList>"
    return f'<gml:LineString srsName="{system}">{listed}</gml:LineString>'


def gml(geometry, fields=""):
    return (
        '<wfs:FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:a="urn:a" '
        'xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:xlink="http://www.w3.org/1999/xlink">'
        f'<wfs:member><a:Road gml:id="r1"><a:geom>{geometry}</a:geom>{fields}</a:Road></wfs:member>'
        "</wfs:FeatureCollection>"
    )


def overpass(nodes, ways, relations=(), inline=False):
    """Of what `maps.osm` takes. With `inline`, as after `out geom`."""

    def spot(node):
        lon, lat = maps.degrees(*nodes[node][:2])
        return {"lat": round(lat, 7), "lon": round(lon, 7)}

    elements = [
        {"type": "node", "id": node, **spot(node), "tags": tags}
        for node, (_, _, *own) in nodes.items()
        for tags in own
    ]
    if not inline:  # As after `>; out skel`, which repeats nodes without their tags.
        elements += [{"type": "node", "id": node, **spot(node)} for node in nodes]
    for way, (refs, tags) in ways.items():
        element = {
            "type": "way",
            "id": way,
            "nodes": refs,
            "tags": {"highway": "residential"} | tags,
        }
        elements.append(element | ({"geometry": list(map(spot, refs))} if inline else {}))
    for relation, (*refs, tags) in enumerate(relations, start=1):
        members = [
            {"type": "node" if role == "via" else "way", "ref": ref, "role": role}
            for role, ref in zip(("from", "via", "to"), refs, strict=True)
        ]
        tags = {"type": "restriction"} | tags
        elements.append({"type": "relation", "id": relation, "members": members, "tags": tags})
    return json.dumps({"version": 0.6, "elements": elements})
