"""Small inputs that each reach much of a parser, for `fuzzing` to change."""

import json
import struct

import documents
import maps


def bundle(**files):
    """Several files as one text. The underscore before a name's suffix stands for a dot."""
    return "".join(f"== {'.'.join(n.rsplit('_', 1))}\n{text}\n" for n, text in files.items())


KML = documents.kml(
    "<Folder><name>North</name><Placemark><name>High</name><ExtendedData>"
    '<Data name="oneway"><value>yes</value></Data><SchemaData><SimpleData name="lanes">2'
    "</SimpleData></SchemaData></ExtendedData><MultiGeometry><LineString><altitudeMode>absolute"
    "</altitudeMode><coordinates>5,52,3 5.001,52,4</coordinates></LineString></MultiGeometry>"
    "</Placemark><Placemark><description><![CDATA[<tr><td>speed</td><td>30</td></tr>]]>"
    "</description><gx:Track><gx:coord>5.001 52 0</gx:coord><gx:coord>5.001 52.001 0</gx:coord>"
    "</gx:Track></Placemark></Folder><Placemark><Polygon><outerBoundaryIs><LinearRing>"
    "<coordinates>5,52 5,53 6,53 5,52</coordinates></LinearRing></outerBoundaryIs></Polygon>"
    "</Placemark>"
)
GML = [
    documents.gml(
        '<gml:Curve srsName="urn:ogc:def:crs:EPSG::4258"><gml:segments><gml:LineStringSegment>'
        '<gml:posList srsDimension="2">52 5 52 5.001</gml:posList></gml:LineStringSegment>'
        "<gml:Arc><gml:posList>52 5.001 52.001 5.002 52 5.003</gml:posList></gml:Arc>"
        "</gml:segments></gml:Curve>",
        '<a:name>High</a:name><a:form xlink:href="urn:a#single"/><a:w><a:x>1</a:x><a:y/></a:w>',
    ).replace(">", ' numberMatched="1" numberReturned="1">', 1),
    documents.gml(
        '<gml:MultiLineString srsName="EPSG:28992"><gml:lineStringMember><gml:LineString>'
        '<gml:coordinates cs="," ts=" ">155000,463000,1 155030,463040,2</gml:coordinates>'
        "</gml:LineString></gml:lineStringMember></gml:MultiLineString>"
    ),
]
_ARC = struct.pack("<BIII6d", 1, 0x20000008, 4326, 3, 5, 52, 5.001, 52.001, 5.002, 52)
CURVES = [
    'id,wkt\n1,"SRID=4326;COMPOUNDCURVE ((5 52, 5.001 52), CIRCULARSTRING (5.001 52, 5.002 52.001, '
    '5.003 52))"\n2,"SRID=4326;MULTICURVE Z ((5 52 1, 5 52.001 2))"\n',
    f"id,geom\n1,{_ARC.hex()}\n",
]

_NODES = {1: (0, 0), 2: (100, 0), 3: (100, 100, {"barrier": "bollard"}), 4: (0, 100)}
_SIGNS = {
    "maxheight": "12'5\"", "maxweight:hgv": "7.5 t;9000 kg", "maxwidth": "2,5", "lanes": "2",
    "maxspeed": "20 mph", "hgv:conditional": "no @ (weight > 7.5)", "maxlength": "40 ft",
}  # fmt: skip
_WAYS = {1: ([1, 2, 3], {"oneway": "yes"}), 2: ([3, 4, 1], _SIGNS), 3: ([2, 4], {"layer": "1"})}
_BANS = [(1, 2, 3, {"restriction": "no_left_turn"})]
OVERPASS = [documents.overpass(_NODES, _WAYS, _BANS, inline) for inline in (False, True)]
OSM = maps.osm(_NODES, _WAYS, _BANS)


def _segment(name, points, connectors, **more):
    listed = [{"connector_id": key, "at": at} for key, at in connectors.items()]
    own = {"id": name, "subtype": "road", "class": "residential", "connectors": listed}
    return maps.feature(points, **own, **more)


_LOW = {"dimension": "height", "comparison": "greater_than", "value": 12, "unit": "ft"}
OVERTURE = maps.geojson(
    _segment(
        "main",
        [(0, 0), (100, 0), (400, 0)],
        {"a": 0, "m": 0.25, "b": 1},
        names={
            "primary": "Main",
            "rules": [{"variant": "common", "value": "N", "between": [0, 1]}],
        },
        access_restrictions=[
            {"access_type": "denied", "when": {"heading": "backward", "mode": ["car"]}},
            {"access_type": "denied", "when": {"vehicle": [_LOW]}, "between": [0.5, 0.75]},
        ],
        speed_limits=[{"max_speed": {"value": 20, "unit": "mph"}, "when": {"during": "Mo"}}],
        level_rules=[{"value": 1, "between": [0.3, 0.4]}],
        road_flags=[{"values": ["is_bridge"]}],
        prohibited_transitions=[
            {"sequence": [{"connector_id": "m", "segment_id": "side"}], "final_heading": "forward"}
        ],
    ),
    _segment("side", [(100, 0), (100, 50)], {"m": 0, "c": 1}),
)
PARQUET = json.dumps(
    {
        "primary_column": "g",
        "columns": {"g": {"encoding": "WKB", "geometry_types": ["LineString"], "crs": "srid:4326"}},
    }
)

_TRUCK = 'profile = "truck"\nheight = "3.8m"\nweight = "18t"\nwidth = "8ft"\nlength = 10\n'
_LINES = ("5 52, 5.001 52", "5.001 52, 5.001 52.001", "5.001 52.001, 5 52")


def _table(header, *rows):
    lines = (f'{row},"LINESTRING ({line})"' for row, line in zip(rows, _LINES, strict=True))
    return "\n".join([f"{header},wkt", *lines])


STREETS = [
    bundle(job_toml=f'network = "a.osm"\n{_TRUCK}', a_osm=OSM),
    bundle(
        job_toml=f'network = "a.csv"\n{_TRUCK}correct = ["close 52,5.0005", "serve 52,5.0005", '
        '"one-way 52.0002,5.001 to 52.0008,5.001"]\ndone_tasks = "1-1"\nlimit_share = 0.5',
        a_csv=_table(
            "name,highway,oneway,maxspeed,max_height,weight_limit,f_zlev,t_zlev,other_tags",
            'A,primary,B,30 mph,4.2,26t,0,0,"""lanes""=>""2"""',
            "B,residential,FT,50,14 ft,,0,1,",
            "C,service,,,,44,1,0,",
        ),
    ),
    bundle(
        job_toml='network = "link.csv"',
        link_csv="link_id,from_node_id,to_node_id,directed,dir_flag,geometry_id,length,lanes,"
        "free_speed,facility_type,allowed_uses\n1,1,2,true,1,7,0.07,2,25 mph,arterial,light\n"
        "2,2,3,0,0,,0.11,1,30,local,all\n3,3,1,1,-1,,0.13,1,30,centroid connector,auto",
        node_csv="node_id,x_coord,y_coord,zone_id\n1,5,52,\n2,5.001,52,\n3,5.001,52.001,3",
        geometry_csv='geometry_id,geometry\n7,"LINESTRING (5 52, 5.001 52)"',
        config_csv="crs,long_length,speed\n4326,km,kph",
        use_group_csv='use_group,uses\nlight,"cars, bike"\ncars,"sov, hov2"',
    ),
]
SCHEDULES = [
    bundle(
        job_toml='network = "a.csv"\ndepot = "52,5"\nstart = "6:30 am"\ndump = "52,5.001"\n'
        'window = ["name = A not between 08:15 and 0900", "between 6 and 18h30"]\n'
        'break = ["30min after 4h", "20min between 11:30 and 1:30 pm"]\n'
        'dump_hours = "07:00-12:00; 13:00-24:00"\nwindow_column = ["hours", "opens,shuts"]',
        a_csv=_table(
            "name,hours,opens,shuts",
            "A,not 8-9; not 15-16,6h,noon",
            "B,after 9,08.30,2026-01-05 17:00:00",
            "C,22:00-10:00,,",
        ),
    ),
    bundle(
        job_toml='network = "a.csv"\ndays = "Mon-Fri"\nweeks = 4\nfrequency_column = "often"\n'
        'day_column = "day"\nday_change_cost = "50m"\ndaily_demand = true',
        a_csv=_table(
            "often,day",
            "twice a week,Tues & Fri",
            "every 2 weeks,1st and 3rd Monday",
            "1,Mon week 2",
        ),
    ),
    bundle(
        job_toml='network = "a.csv"\ndays = "Sun,Mon,Tue,Thu"\npattern = ["Mon,Thu", "Sun/Tue"]\n'
        'frequency_column = "visits_per_week"\nday_column = "day"\nsplit_kerbs = true',
        a_csv=_table("visits_per_week,day", "2,M/Th", "2/week,", "3,Sun-Tue"),
    ),
    bundle(
        job_toml='network = "a.csv"\ndone = "b.csv"\nfrom = "2026-01-05 5:00"\nto = "2026-01-06"\n'
        'timezone = "UTC+01:00"\ndate_order = "dmy"\nworking = "salt = on"',
        a_csv=_table("name", "A", "B", "C"),
        b_csv="time,lat,lon,salt\n"
        + "\n".join(f"05/01/2026 06:00:{n}0,52,5.000{3 * n},on" for n in range(4)),
    ),
]
