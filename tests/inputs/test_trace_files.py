"""GPS traces in every format, in folders and in zip files."""

import gzip
import io
import json
import zipfile
from datetime import datetime, timedelta

import fitdecode
import numpy as np
import openpyxl
import pyproj
import pytest
from trace_samples import GPX, KML, POINTS, START, TABLES, TCX, TIMES, fit

from arcroute import InputError
from arcroute.inputs.traces.read import read_traces
from arcroute.options import Options


@pytest.fixture
def read(tmp_path):
    """Gives the traces of one file, or of a folder, and all that was said."""

    def read(content, **options):
        files = content if isinstance(content, dict) else {"trace": content}
        for name, data in files.items():
            (path := tmp_path / name).parent.mkdir(exist_ok=True)
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        said, path = [], tmp_path if files is content else path
        options = Options(**{"timezone": "UTC", **options})
        return read_traces([path, path], options, said, said), "\n".join(said)

    return read


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Lat", "Lng"])
    for step, (x, y) in enumerate(POINTS):
        day = datetime(2026, 1, 15)
        book.active.append([day, (day + timedelta(hours=4, seconds=10 * step)).time(), y, x])
    book.save(data := io.BytesIO())
    return data.getvalue()


def geojson(*features):
    items = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": own}
        for kind, at, own in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": items})


RIDES = {
    "gpx": GPX,
    "utf-16": GPX.encode("utf-16"),
    "comment": GPX.replace("</trkpt>", '</trkpt><!-- <trkpt lat="1" lon="1"></trkpt> -->'),
    "tcx": TCX,
    "kmz": zipped({"doc.kml": KML}),
    "fit": fit(),
    "gz": gzip.compress(fit(">")),
    "xlsx": workbook(),
    "line": geojson(("LineString", POINTS, {"coordTimes": TIMES})),
    "points": geojson(*(("Point", p, {"time": t}) for p, t in zip(POINTS, TIMES, strict=True))),
    **{f"table-{number}": text for number, text in enumerate(TABLES)},
}


@pytest.mark.parametrize("name", RIDES)
def test_each_format_gives_the_ride(name, read):
    [trace], _ = read(RIDES[name])
    assert np.allclose(trace.points, POINTS, rtol=0, atol=1e-7)
    assert trace.times.tolist() == TIMES


def test_the_ride_in_all_formats_counts_once(read):
    traces, said = read({**RIDES, "bare": geojson(("LineString", POINTS, {}))})
    assert [trace.times.tolist() for trace in traces] == [TIMES]
    assert f"Left out {len(RIDES)} traces" in said


def test_the_same_streets_on_another_day_count_again(read):
    assert len(read({"a": GPX, "b": GPX.replace("01-15", "01-16")})[0]) == 2


@pytest.mark.parametrize("order", "<>")
def test_fit_agrees_with_fitdecode(order, read):
    with fitdecode.FitReader(fit(order), processor=None) as frames:
        messages = [frame for frame in frames if isinstance(frame, fitdecode.FitDataMessage)]
    records = [message for message in messages if message.name == "record"]
    fields = "position_long", "position_lat", "timestamp"
    expected = [[record.get_raw_value(field) for field in fields] for record in records]
    [trace], said = read(fit(order))
    found = np.c_[trace.points * 2**31 / 180, trace.times - 631_065_600]
    assert (found.round().tolist(), said) == (expected, "")


def test_fit_that_is_chained_cut_or_changed(read):
    traces, said = read(fit() + fit(">")[:-5])
    assert [len(trace) for trace in traces] == [4, 3]
    assert "is cut off at byte" in said
    assert "wrong checksum" in read(fit()[:-3] + b"\6" + fit()[-2:])[1]


def test_a_strava_export(read):
    files = {
        "activities.csv": "Activity ID,Activity Date\n1,today\n",
        "activities/1.fit.gz": gzip.compress(fit()),
        "activities/2.gpx": GPX[:-30],
        "../../3.tcx.gz": gzip.compress(TCX.replace("01-15", "01-16").encode()),
        "routes/4.gpx": GPX.replace("01-15", "01-17"),
        "__MACOSX/._2.gpx": b"\0\5\x16\7",
        "media/a.jpg": b"\xff\xd8\xff\xe0\0\x10JFIF",
    }
    traces, said = read(zipped(files))
    assert sorted(trace.times[0] for trace in traces) == [START, START + 86_400]
    assert "Passed over 4 files" in said
    assert "trace, activities/2.gpx, line 6: is not whole XML" in said


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("2026-01-15 05:00:00.5+01:00", 0.5),
        ("1/15/26 4:00 AM", 0),
        ("15-Jan-2026 12:00:01 am", 1 - 4 * 3600),
        ("Thu Jan 15 04:00:00 UTC 2026", 0),
        ("Thu Jan 15 2026 05:00:00 GMT+0100 (CET)", 0),
        ("15 janv. 2026 04:00", 0),
        ("15.1.2026 4.00.07", 7),
        ("20260115T040000Z", 0),
        ("20260115040000", 0),
        ("46037.25", 2 * 3600),
        (f"{START}.25", 0.25),
    ],
)
def test_spellings_of_a_time(cell, seconds, read):
    assert read(f"time;lat;lon\n{cell};1;2\n")[0][0].times.tolist() == [START + seconds]


def test_the_hour_that_repeats(read):
    clocks = "00:50", "01:10", "01:50", "01:05", "01:40", "02:05"
    rows = [f"2026-10-25 {clock},1,{2 + row / 1000}" for row, clock in enumerate(clocks)]
    for step in 1, -1:
        [trace], _ = read("\n".join(["time,lat,lon", *rows[::step]]), timezone="Europe/London")
        assert (np.diff(trace.times) / 60).tolist() == [20, 40, 15, 35, 25]
        assert np.all(np.diff(trace.points[:, 0]) > 0)


def test_the_order_of_a_date(read):
    text = "time,lat,lon\n01/02/2026 04:00,1,2\n"
    [trace], said = read(text)
    assert trace.times[0] == START + 17 * 86_400
    assert "--date-order mdy" in said
    assert read(text, date_order="mdy")[0][0].times[0] == START - 13 * 86_400
    with pytest.raises(InputError, match="--date-order"):
        read(text, since="2026-02-01")
    traces, _ = read({"trace": text, "z": text.replace("01/02", "01/15")})
    assert [trace.times[0] for trace in traces] == [START - 13 * 86_400, START]


def test_vehicles_are_parted_and_joined_and_keep_their_state(read):
    def table(*rows):
        return "unit,time,lat,lon,ignition,salting\n" + "".join(
            f"{unit},{START + time},1,{2 + time / 1e3},on,{state}\n" for unit, time, state in rows
        )

    files = {
        "a": table(("A", 1, "off"), ("B", 1, "20 g/m2"), ("A", 2, "on")),
        "b": table(("A", 4, "0"), ("A", 3, ""), ("A", 2, "on")),
    }
    traces, said = read(files)
    assert {t.vehicle: t.working.tolist() for t in traces} == {"A": [0, 1, 1, 0], "B": [1]}
    assert said.count('"salting" as working') == 1
    assert read(files, working="salting = on")[0][0].working.tolist() == [0, 1, 1, 0]
    assert read(files, working="none")[0][0].working is None


def test_vehicles_are_never_mixed_in_silence(read):
    rows = "".join(f"{i % 2},{START + 15 * i},{1 + i % 2 / 200},{2 + i / 1e4}\n" for i in range(20))
    assert [len(trace) for trace in read("id,time,lat,lon\n" + rows)[0]] == [10, 10]
    alone = "".join(f"0,{START + 15 * i},1,{2 + i / 1e4}\n" for i in range(20, 300))
    assert "--vehicle-column" in read("crew,time,lat,lon\n" + rows + alone)[1]
    assert "--vehicle-column" not in read("crew,time,lat,lon\n" + alone)[1]


def test_eastings(read):
    x, y = pyproj.Transformer.from_crs(4326, 32630, always_xy=True).transform(*POINTS[0])
    text = f"Easting,Northing\n{x},{y}\n0,0\n,\n"
    assert np.allclose(read(text, trace_crs="EPSG:32630")[0][0].points, [POINTS[0], [0, 0]])
    with pytest.raises(InputError, match="--trace-crs"):
        read(text)


def test_long_files_keep_their_values_and_places(read):
    ys = [f"{50 + i / 1e5:.5f}" for i in range(2000)]
    times = [f"{datetime(2026, 1, 15, 4) + timedelta(seconds=i):%FT%TZ}" for i in range(2000)]
    for opening, row, closing in (
        ("time,lat,lon\n", "{1},{0},1\n", ""),
        ("<gpx><trk><trkseg>\n", '<trkpt lat="{}" lon="1"><time>{}</time></trkpt>\n', GPX[-22:]),
    ):
        text = opening + "".join(map(row.format, ys, times)) + closing
        [trace], _ = read(text)
        assert trace.points[:, 1].tolist() == list(map(float, ys))
        assert trace.times.tolist() == list(range(START, START + 2000))
        with pytest.raises(InputError, match=r"(row|line) 1502: "):
            read(text.replace(times[1500], "2026-13-45T00:00:00Z"))


FAULTS = {
    'line 4: "5x" is not a number': GPX.replace("52.251", "5x"),
    "declares XML entities": GPX.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx'),
    "nested too deeply": GPX.replace("<trk>", "<a>" * 200),
    'row 3: "52.2x" in "Latitude"': TABLES[0].replace("52.251", "52.2x"),
    'row 2: "maybe" in "Spreader"': TABLES[0].replace(",on", ",maybe"),
    "--position-columns": "a,b\n1,2\n",
    "byte 12: is damaged": fit()[:12] + b"\5" + fit()[13:],
    "cannot be unpacked": gzip.compress(GPX.encode())[:-20],
    "packed over 3 times": zipped({"a": zipped({"b": zipped({"c": zipped({"d": GPX})})})}),
    "is empty": "",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_broken_trace_is_refused_with_its_place(message, read):
    with pytest.raises(InputError, match=message):
        read(FAULTS[message])


def test_a_gzip_bomb_is_refused(read, monkeypatch):
    monkeypatch.setattr("arcroute.inputs.text.size_limits.ANY_PACKING_BYTES", 1000)
    with pytest.raises(InputError, match="over 200 times"):
        read(gzip.compress(GPX.encode() + b" " * 10**6))
