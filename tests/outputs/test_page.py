"""The HTML page, driven in a browser with the network off."""

import json
import shutil

import maps
import pytest
import timetables
from conftest import ROOT
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import arcroute

NASTY = "</script><b>=1+1"
COUNT_PIXELS = """
    const { width, height } = streetCanvas.element;
    const data = streetCanvas.pen.getImageData(0, 0, width, height).data;
    let count = 0;
    for (let i = 0; i < data.length; i += 4)
        count += data[i + 3] === 255
            && arguments[0].every((value, part) => data[i + part] === value);
    return count;
"""
BLUE, ORANGE, RED = [0x00, 0x72, 0xB2], [0xE6, 0x61, 0x00], [0xD7, 0x19, 0x1C]
GREEN = [0x00, 0x9E, 0x73]
CLICK = """
    const containerPoint = map.latLngToContainerPoint(arguments[0]).add(arguments[1]);
    map.fire("click", { latlng: map.containerPointToLatLng(containerPoint), containerPoint });
"""


@pytest.fixture(scope="module")
def browser():
    driver = shutil.which("chromedriver")
    binary = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not driver or not binary:
        pytest.skip("no Chromium and chromedriver to drive the page with")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_network_conditions(offline=True, latency=0, throughput=0)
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
    assert min(run(COUNT_PIXELS, colour) for colour in (BLUE, ORANGE, RED)) > 0
    assert run("return document.documentElement.scrollWidth") <= width
    assert not find(".leaflet-tile")
    find("#unserved summary")[0].click()
    assert find("#unserved b")[0].text == NASTY

    zoom = run("return map.getZoom()")
    find("#routes button")[1].click()
    assert run("return map.getZoom()") > zoom
    assert run(COUNT_PIXELS, ORANGE) > run(COUNT_PIXELS, BLUE) == 0
    assert find("#directions b")[0].text == NASTY
    assert not find("b b")

    start = run("return view.vehicle")
    find("#play")[0].click()
    WebDriverWait(browser, 30).until(lambda _: run("return view.position > 0.02"))
    assert run("return view.vehicle") != start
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
        return [run(COUNT_PIXELS, colour) > 0 for colour in (BLUE, ORANGE, GREEN)]

    def popup(x, y, pixels=(0, 0)):
        run(CLICK, maps.degrees(x, y)[::-1], pixels)
        return run("return [...map._popup.getContent().children].map((line) => line.textContent)")

    assert run("return document.documentElement.scrollWidth") <= 390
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
    assert texts("#directions b")[2:5] == ["Wait 20 min, until 00:10", "Break, 15 min", "Birch"]
    find("#directions button")[3].click()
    assert (texts("#clock"), texts("[aria-current] b")) == (["00:10"], ["Break, 15 min"])
    find("#slider")[0].send_keys(Keys.END)
    assert texts("#clock") == ["00:55"]
    assert not find("b b, #days b")
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


def test_a_base_map_is_asked_for_once_online(browser, page):
    browser.get(page[0])
    browser.execute_script("window.dispatchEvent(new Event('online'))")
    tile = browser.find_element("css selector", "img.leaflet-tile")
    assert tile.get_attribute("src").startswith("https://tile.openstreetmap.org/")
    assert (
        "OpenStreetMap contributors"
        in browser.find_element("css selector", ".leaflet-control-attribution").text
    )
    browser.get_log("browser")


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
    browser.execute_script(
        "map.fire('click', {latlng: L.latLng(arguments[0])})", maps.degrees(90, 1)[::-1]
    )
    assert browser.find_element("id", "street").text == f"{NASTY} · Served · one-way · id 1"
    assert [entry for entry in browser.get_log("browser") if entry["source"] == "javascript"] == []
