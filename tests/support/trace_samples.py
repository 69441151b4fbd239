"""One short ride in each format of trace."""

import struct

from fitdecode.utils import compute_crc

START = 1_768_449_600
"""2026-01-15 04:00 in UTC."""
POINTS = [[-1.5, 52.25], [-1.501, 52.251], [-1.502, 52.252], [-1.503, 52.253]]
TIMES = [START + 10 * step for step in range(4)]
_FIXES = [(x, y, f"2026-01-15T04:00:{step}0Z") for step, (x, y) in enumerate(POINTS)]

GPX = (
    '<?xml version="1.0"?>\n<gpx version="1.1"><wpt lat="1" lon="2"/><trk><trkseg>\n'
    + "".join(f'<trkpt lat="{y}" lon="{x}"><time>{t}</time></trkpt>\n' for x, y, t in _FIXES)
    + "</trkseg></trk></gpx>\n"
)
TCX = (
    '   <?xml version="1.0"?>\n<TrainingCenterDatabase><Activities><Activity><Lap><Track>\n'
    + "".join(
        f"<Trackpoint><Time>{t}</Time><Position><LatitudeDegrees>{y}</LatitudeDegrees>"
        f"<LongitudeDegrees>{x}</LongitudeDegrees></Position></Trackpoint>\n"
        for x, y, t in _FIXES
    )
    + "</Track></Lap></Activity></Activities></TrainingCenterDatabase>\n"
)
KML = (
    "<kml><Placemark><gx:Track>\n"
    + "".join(f"<when>{t}</when><gx:coord>{x} {y} 0</gx:coord>\n" for x, y, t in _FIXES)
    + "</gx:Track></Placemark></kml>\n"
)


def _table(header, row):
    rows = (row.format(x=x, w=-x, y=y, t=t, s=f"{i}0") for i, (x, y, t) in enumerate(_FIXES))
    return "\n".join([header, *rows, ""])


TABLES = [
    _table("Vehicle,Time,Latitude,Longitude,Spreader", "A,{t},{y},{x},on"),
    _table("Bericht\nDatum;Uhrzeit (MEZ);Breite;Länge", "15/01/2026;05:00:{s};{y};{x}").replace(
        ".", ","
    ),
    _table("When\tPosition\tPlow down", "Jan 14, 2026 11:00:{s} PM EST\t{y} N, {w} W\tyes"),
    _table("timestamp,wkt", "17684496{s}000,POINT ({x} {y})"),
]


def fit(order="<"):
    """With a developer's field, and compressed times after the first."""

    def definition(header, message, *fields):
        opening = struct.pack(order + "BBBHB", header, 0, order == ">", message, len(fields))
        return opening + bytes(byte for field in fields for byte in field)

    body = definition(0x42, 207, (3, 1, 2)) + bytes([2, 0])
    body += definition(0x42, 206, (0, 1, 2), (1, 1, 2), (2, 1, 2)) + bytes([2, 0, 0, 2])
    place = (0, 4, 0x85), (1, 4, 0x85)
    body += definition(0x40, 20, (253, 4, 0x86), *place)
    body += definition(0x61, 20, *place) + bytes([1, 0, 1, 0])
    for (x, y), time in zip(POINTS, TIMES, strict=True):
        spot = struct.pack(order + "ii", round(y * 2**31 / 180), round(x * 2**31 / 180))
        clock = time - 631_065_600
        first = struct.pack(order + "BI", 0, clock) + spot
        body += first if time == START else bytes([0xA0 | clock % 32]) + spot + b"\7"
    data = struct.pack("<BBHI4s", 12, 0x20, 2100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))
