"""The HTML page, driven in a browser that can reach only a server of our own."""

import base64
import io
import json
import math
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import coverages
import maps
import pytest
import timetables
from chromium import chromium, mouse
from conftest import ROOT
from PIL import Image
from pypdf import PdfReader
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import arcroute
from arcroute.outputs.directions.rows import directions
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.web.page import page_data

NASTY = "</script><b>=1+1"
COUNT_PIXELS = """
    const canvas = document.querySelector("#map canvas"), { width, height } = canvas;
    const data = canvas.getContext("2d").getImageData(0, 0, width, height).data;
    let count = 0;
    for (let i = 0; i < data.length; i += 4)
        count += data[i + 3] === 255
            && arguments[0].every((value, part) => data[i + part] === value);
    return count;
"""
BLUE, LIME, RED = [0x00, 0x72, 0xB2], [0xAA, 0xBB, 0x00], [0xD7, 0x19, 0x1C]
PINK = [0xFF, 0x88, 0xAA]
SMALLEST_TARGET = """
    const targets = document.querySelectorAll("button, select, summary, #slider");
    const boxes = [...targets].map((own) => own.getBoundingClientRect()).filter((box) => box.width);
    return Math.min(...boxes.flatMap((box) => [box.width, box.height]));
"""
VIEW = "document.getElementById('map').mapView"
ZOOM, TILES = f"return {VIEW}.zoom", ".map-tiles img"


def on_screen(browser, x, y):
    """Where a point of a made-up map is in the window."""
    return browser.execute_script(
        f"""const [x, y] = {VIEW}.project(arguments[0]);
        const {{ left, top }} = {VIEW}.element.getBoundingClientRect();
        return [left + x, top + y];""",
        maps.degrees(x, y),
    )


def click(browser, x, y, pixels=(0, 0)):
    left, top = on_screen(browser, x, y)
    for kind in "Pressed", "Released":
        mouse(browser, kind, left + pixels[0], top + pixels[1])


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    town = json.loads((ROOT / "examples/town.geojson").read_text())
    for street in town["features"]:
        street["properties"]["name"] = NASTY
    town["features"][-3]["properties"]["oneway"] = "yes"  # A dead end, which has no way back.
    folder = tmp_path_factory.mktemp("page")
    (folder / "town.geojson").write_text(json.dumps(town))
    plan = arcroute.solve(arcroute.read(folder / "town.geojson", capacity=4500), iterations=2000)
    plan.write(folder / "plan.html")
    return (folder / "plan.html").as_uri(), plan


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page(browser, page, width):
    address, plan = page
    metrics = {"width": width, "height": 760, "deviceScaleFactor": 1, "mobile": width < 700}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(address)
    run = browser.execute_script

    def find(selector):
        return browser.find_elements("css selector", selector)

    assert len(find("#routes button")) == len(plan.routes)
    assert min(run(COUNT_PIXELS, colour) for colour in (BLUE, LIME, RED)) > 0
    assert run("return document.documentElement.scrollWidth") <= width
    assert not find(TILES)
    find("#unserved summary")[0].click()
    assert find("#unserved b")[0].text == NASTY

    zoom = run(ZOOM)
    find("#routes button")[1].click()
    assert run(ZOOM) > zoom
    assert run(COUNT_PIXELS, LIME) > run(COUNT_PIXELS, BLUE) == 0
    assert NASTY in find("#directions b")[0].text
    assert width > 700 or run(SMALLEST_TARGET) >= 44
    assert run("return document.documentElement.scrollWidth") <= width
    assert not find("b b")

    vehicle = "return document.querySelectorAll('#map canvas')[1].toDataURL()"
    start = run(vehicle)
    find("#play")[0].click()
    WebDriverWait(browser, 30).until(lambda _: run("return slider.value > 0.02"))
    assert run(vehicle) != start
    find("#slider")[0].send_keys(Keys.END)
    assert find("#play")[0].text == "Play"
    assert find("#directions button")[-1].get_attribute("aria-current") == "step"
    assert find("#clock")[0].text == f"0:{round(plan.routes[1].duration / 60):02d}"
    find("#back")[0].click()
    assert run(COUNT_PIXELS, BLUE) > 0
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


def test_the_clock_and_the_days(browser, tmp_path):
    timetables.week().write(path := tmp_path / "week.html")
    metrics = {"width": 390, "height": 760, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(path.as_uri())
    run, night = browser.execute_script, f"Route 3, {timetables.THURSDAY}, lorry"

    def find(selector):
        return browser.find_elements("css selector", selector)

    def texts(selector):
        return [item.get_attribute("textContent") for item in find(selector)]

    def colours():
        return [run(COUNT_PIXELS, colour) > 0 for colour in (BLUE, LIME, PINK)]

    def popup(x, y, pixels=(0, 0)):
        click(browser, x, y, pixels)
        return texts(".map-popup > div > div > *")

    assert run("return document.documentElement.scrollWidth") <= 390
    assert run(SMALLEST_TARGET) >= 44
    assert texts("#facts p")[0] == "bus: done at 07:10, due by 08:00"
    assert texts("li.day small")[::2] == [
        "2 vehicles · 3.2 km · 2 h 55 min · load 400",
        "0 vehicles",
    ]
    assert colours() == [True, True, False]
    assert popup(400, 200) == [
        "Birch",
        "Route 1, Mon, lorry · serves at 07:00",
        f"{night} · serves at 00:25",
    ]
    Select(find("#colouring")[0]).select_by_visible_text("route")
    assert colours() == [True, True, True]
    find("#days button")[2].click()
    assert (colours(), texts("#routes button b")) == ([False, False, True], [night])
    assert popup(400, 0, (-10, -15)) == [f"{night} · 00:35 · Wait 10 min, until 00:45"]

    find("#routes button")[0].click()
    rest = texts("#directions b").index("Break, 15 min.")
    assert texts("#directions b")[rest - 1] == "Wait 20 min, until 00:10."
    find("#directions button")[rest].click()
    assert (texts("#clock"), texts("[aria-current] b")) == (["00:10"], ["Break, 15 min."])
    find("#slider")[0].send_keys(Keys.END)
    assert texts("#clock") == ["00:55"]
    assert not find("b b, #days b")
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


def test_printing_gives_every_direction(browser, tmp_path):
    lines = [[(x, y), (x + 100, y)] for x in range(0, 700, 100) for y in range(0, 800, 100)]
    lines += [[point[::-1] for point in line] for line in lines]
    streets = (maps.feature(line, name=f"Street {n}") for n, line in enumerate(lines))
    (source := tmp_path / "grid.geojson").write_text(maps.geojson(*streets))
    plan = arcroute.solve(arcroute.read(source, capacity=9000), method="paper")
    plan.write(path := tmp_path / "plan.html", units="imperial")
    drawing = Drawing(plan)
    told = [["".join(row.text.split()) for row in directions(drawing, r)] for r in plan.routes]
    assert len(told[1]) > 20

    def printed(rows):
        pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", {})["data"])
        sheets = PdfReader(io.BytesIO(pdf)).pages
        images = sheets[0]["/Resources"]["/XObject"].values()
        assert any(own.get_object().get_data().count(bytes(LIME)) > 1000 for own in images)
        text = rest = "".join(word for sheet in sheets for word in sheet.extract_text().split())
        for row in rows:
            assert row in rest
            rest = rest.partition(row)[2]
        return text

    browser.get(path.as_uri())
    whole = printed([row for rows in told for row in rows])
    assert "328ft" in whole
    assert "km" not in whole
    browser.find_elements("css selector", "#routes button")[1].click()
    zoom = browser.execute_script(ZOOM)
    assert "Route1" not in printed(told[1])
    assert browser.execute_script(ZOOM) == zoom


@pytest.fixture
def server(tmp_path):
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            # So that no request for a tile sets out for anywhere else.
            self.send_header("Content-Security-Policy", "img-src 'self' data:")
            super().end_headers()

        def log_message(self, *_):
            if self.path.endswith(".png"):
                asked.append(self.headers["Referer"])

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as own:
        threading.Thread(target=own.serve_forever, args=[0.02]).start()
        yield f"http://127.0.0.1:{own.server_port}/", asked
        own.shutdown()


def test_the_base_map(browser, page, server, tmp_path):
    (root, asked), osm = server, "https://tile.openstreetmap.org/"
    own, switch = root + "{z}/{x}/{y}.png", ".map-switch input"

    def find(selector):
        return browser.find_elements("css selector", selector)

    def visit(name, tiles, served):
        page[1].write(tmp_path / name, tiles=tiles)
        browser.get(root + name if served else (tmp_path / name).as_uri())

    visit("none.html", "none", served=True)
    assert not find(switch)[0].is_displayed()
    assert not find(TILES)

    visit("default.html", None, served=False)
    assert not find(".map-refusal")[0].is_displayed()
    assert not find(TILES)
    find(switch)[0].click()
    assert "Referer" in find(".map-refusal")[0].text
    assert not find(TILES)

    visit("default.html", None, served=True)
    assert find(TILES)[0].get_attribute("src").startswith(osm)
    assert find(TILES)[0].get_attribute("referrerpolicy") == "origin"
    assert "OpenStreetMap contributors" in find(".map-credits")[0].text
    assert not asked

    for served, referer in (False, None), (True, root):
        visit("own.html", own, served)
        WebDriverWait(browser, 30, 0.05).until(lambda _, referer=referer: referer in asked)
    browser.get("about:blank")
    browser.get_log("browser")


def test_gestures_and_tools(browser, page):
    metrics = {"width": 1280, "height": 760, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    still = {"features": [{"name": "prefers-reduced-motion", "value": "reduce"}]}
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", still)
    browser.get(page[0])
    run = browser.execute_script
    run(f"{VIEW}.setView(arguments[0], 15)", maps.degrees(0, 0))

    def lies(x, y, zoom):
        assert on_screen(browser, 0, 0) == pytest.approx([x, y], abs=2.5)
        assert run(ZOOM) == pytest.approx(zoom)

    def drag(start, end):
        for kind, spot in ("Pressed", start), ("Moved", end), ("Released", end):
            mouse(browser, kind, *spot)

    lies(820, 380, 15)
    pixel = 40_075_017 * math.cos(math.radians(maps.LATITUDE)) / 2**23  # Metres, at zoom 15.
    assert on_screen(browser, 200 * pixel, 100 * pixel) == pytest.approx([1020, 280], abs=1.5)
    scale = browser.find_element("css selector", ".map-scale")
    assert (scale.text, scale.size["width"]) == ("300 m", round(300 / pixel))
    drag((600, 300), (680, 320))
    lies(900, 400, 15)
    mouse(browser, "Wheel", 850, 350, deltaX=0, deltaY=-180, button="none")
    WebDriverWait(browser, 30, 0.02).until(lambda _: run(ZOOM) > 15)
    lies(950, 450, 16)
    browser.switch_to.active_element.send_keys(Keys.RIGHT, "-")
    lies(845, 415, 15)
    for _ in range(2):
        click(browser, 0, 0, (-45, 0))
    lies(890, 415, 16)

    run(f"""const note = (name) => ({{ screen }}) => window.told.push([name, ...screen]);
        window.told = [];
        window.giveBack = {VIEW}.takeDrag({{ start: note("start"), end: note("end") }});""")
    drag((600, 300), (680, 320))
    assert run("giveBack(); return told") == [["start", 240, 300], ["end", 320, 320]]
    lies(890, 415, 16)

    for kind, xs in ("Start", (700, 900)), ("Move", (750, 850)), ("End", ()):
        points = [{"x": x, "y": 415, "id": finger} for finger, x in enumerate(xs)]
        touch = {"type": f"touch{kind}", "touchPoints": points}
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", touch)
    lies(845, 415, 15)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": []})


def test_tiles_are_those_in_view(browser, page, server, tmp_path):
    page[1].write(tmp_path / "own.html", tiles=server[0] + "tile.png?{z}/{x}/{-y}")
    Image.new("RGB", (256, 256)).save(tmp_path / "tile.png")
    metrics = {"width": 760, "height": 400, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(server[0] + "own.html")
    run = browser.execute_script
    shown = f"""[...document.querySelectorAll("{TILES}:not([hidden])")]
        .map((image) => image.src.split("?")[1]).sort()"""

    # At 45° E on the equator four tiles meet, from level 3 on.
    run(f"{VIEW}.setView([45, 0], 3)")
    parents = ["3/4/3", "3/4/4", "3/5/3", "3/5/4"]
    WebDriverWait(browser, 30, 0.02).until(lambda _: run(f"return {shown}") == parents)
    assert (
        run(f"{VIEW}.setView([45, 0], 4); return Promise.resolve().then(() => {shown})") == parents
    )
    children = ["4/10/7", "4/10/8", "4/9/7", "4/9/8"]
    WebDriverWait(browser, 30, 0.02).until(lambda _: run(f"return {shown}") == children)
    north_east = browser.find_element("css selector", "[src$='4/10/8']")
    assert north_east.rect == {"x": 560, "y": -56, "width": 256, "height": 256}
    browser.get("about:blank")


def test_a_layer_as_a_module_leaves_nothing_behind(browser, page, server, tmp_path):
    shutil.copytree(ROOT / "src/arcroute/outputs/web/assets/map", tmp_path / "map")
    policy = "script-src 'self'; style-src 'self'"
    (tmp_path / "own.html").write_text(
        f"""<!DOCTYPE html><meta http-equiv="Content-Security-Policy" content="{policy}">
        <link rel="stylesheet" href="map/view.css"><div id="map" class="printing"></div>"""
    )
    browser.get(server[0] + "own.html")
    data = page_data(page[1], directions=False)
    assert not any(route["directions"] for route in data["routes"])
    found = browser.execute_script(
        """const { MapView } = await import("./map/view.js");
        const { drawRoutes } = await import("./map/routes.js");
        const view = new MapView(document.getElementById("map"));
        const first = drawRoutes(view, arguments[0], { route: 1 });
        first.highlight([0, 1]);
        first.remove();
        const left = view.overlays.size + document.querySelectorAll("canvas").length;
        const layer = drawRoutes(view, arguments[0], first.state);
        layer.fit();
        const place = view.placeAt(view.project(layer.streets.middleOf(7)));
        const ring = [[-1, -1], [1, -1], [0, 1]]
            .map((corner) => corner.map((own, axis) => place.lonLat[axis] + own * 1e-4));
        return [left, layer.streetAt(place), layer.streets.streetsInside(ring)];""",
        data,
    )
    assert found == [0, 7, [7]]
    assert browser.execute_script(COUNT_PIXELS, LIME) > browser.execute_script(COUNT_PIXELS, BLUE)
    assert not {"javascript", "security"} & {line["source"] for line in browser.get_log("browser")}


def test_the_map_of_what_was_read(browser, run, save, tmp_path):
    nodes = {1: (0, 0), 2: (200, 0), 3: (200, 200), 4: (0, 200), 5: (400, 0), 6: (400, 200)}
    ways = {
        1: ([1, 2], {"name": NASTY, "oneway": "yes"}),
        2: ([2, 3, 4, 1], {}),
        3: ([2, 5], {"highway": "steps"}),
        4: ([5, 6], {}),
        5: ([1, 3], {"highway": "service"}),
    }
    path = tmp_path / "network.html"
    assert run("inspect", save(maps.osm(nodes, ways)), "--depot", 1, "-o", path).status == 0
    browser.get(path.as_uri())
    groups = [item.text.split("\n") for item in browser.find_elements("css selector", "#groups li")]
    assert groups == [
        ["One-way", "200 m", "of all that is usable"],
        ["Cannot be reached", "200 m", "no path joins it to the depot"],
        ["Served", "800 m"],
        ["Usable", "283 m", "service roads"],
        ["Left out", "200 m", "footpaths"],
    ]
    for colour in BLUE, RED, [0x8D, 0x96, 0x9F], [0xE6, 0x9F, 0x00], [0x1D, 0x23, 0x2A]:
        assert browser.execute_script(COUNT_PIXELS, colour) > 5
    click(browser, 90, 1)
    assert browser.find_element("id", "street").text == f"{NASTY} · Served · one-way · id 1"
    assert [entry for entry in browser.get_log("browser") if entry["source"] == "javascript"] == []


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_of_a_coverage(browser, tmp_path, width):
    coverages.kerbs(tmp_path).write(path := tmp_path / "coverage.html")
    metrics = {"width": width, "height": 760, "deviceScaleFactor": 1, "mobile": width < 700}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(path.as_uri())
    run = browser.execute_script

    def find(selector):
        return browser.find_elements("css selector", selector)

    def answer():
        return run("return [...document.querySelectorAll('.map-answer')].at(-1).innerText")

    def colour_at(x, y, right, down):
        return run(
            f"""const [canvas] = {VIEW}.overlays, [x, y] = canvas.project(arguments[0]);
            const [right, down] = arguments[1];
            return [...canvas.pen.getImageData(x + right, y + down, 1, 1).data.slice(0, 3)];""",
            maps.degrees(x, y),
            [right, down],
        )

    assert find("#share")[0].text == "28.5% of 2.1 km done"
    assert run("return document.documentElement.scrollWidth") <= width
    assert colour_at(100, 0, 0, 3) == BLUE != colour_at(100, 0, 0, -3)
    assert colour_at(400, 25, 3, 0) == BLUE != colour_at(400, 80, 3, 0)
    assert run(COUNT_PIXELS, RED) > 0
    find("[name=missed]")[0].click()
    assert run(COUNT_PIXELS, RED) == 0

    click(browser, 200, 0)
    assert "Missed (north kerb)" in answer()
    assert "Done, Thu 15 Jan 2026 06:00 (south kerb)" in answer()
    assert "Thu 15 Jan 2026 07:00 · Gritter 7" in answer()
    find("#search")[0].send_keys("eglise", Keys.ENTER)
    assert "Partly done, 50 m of 200 m (east kerb)" in answer()
    find("#left button")[0].click()
    assert coverages.NASTY in answer()
    assert not find("b b")
    run("document.querySelector('#incidents button').click()")
    assert "gap, 430 m" in answer()
    if width > 700:
        sheets = PdfReader(io.BytesIO(base64.b64decode(browser.print_page()))).pages
        assert "Lane · Thu 15 Jan 2026 06:03" in " ".join(sheet.extract_text() for sheet in sheets)
    assert not [line for line in browser.get_log("browser") if line["source"] == "javascript"]
