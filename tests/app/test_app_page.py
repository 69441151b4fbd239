"""The app as a planner uses it, in Chromium. ARCROUTE_PICTURES names a folder for screenshots."""

import base64
import json
import os
import zipfile

import drives
import overpass as stand_in
import pytest
from apps import PATIENCE, in_thread, until
from chromium import chromium, mouse
from conftest import ROOT
from samples import SPANISH
from selenium.webdriver import ActionChains, Keys

import arcroute

NASTY = "<img src=x onerror=alert(1)>"
SIZES = {"laptop": (1366, 768), "tablet": (820, 1180), "tablet-wide": (1024, 768)}


class Page:
    def __init__(self, browser, app, folder):
        self.browser, self.app, self.folder, self.run = browser, app, folder, browser.execute_script
        browser.execute_cdp_cmd(
            "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
        )
        still = {"name": "prefers-reduced-motion", "value": "reduce"}  # A spinner costs much CPU.
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [still]})
        self.resize("laptop")
        browser.get(app.address)
        self.settle()

    def resize(self, size):
        metrics = dict(zip(("width", "height"), SIZES[size], strict=True))
        self.browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            metrics | {"deviceScaleFactor": 1, "mobile": False},
        )

    def look(self, name):
        for size in reversed(SIZES) if (folder := os.environ.get("ARCROUTE_PICTURES")) else ():
            self.resize(size)
            self.browser.execute_async_script("setTimeout(arguments[0], 400)")
            self.browser.save_screenshot(f"{folder}/{name}-{size}.png")

    def stage(self, expression):
        module = "import('/code/app/page/stage.js')"
        script = f"{module}.then(({{stage, view}}) => arguments[0]({expression}))"
        return self.browser.execute_async_script(script)

    def settle(self):
        """Until the page shows what the server has."""

        script = """
            const modules = ["stage", "api"].map((name) => import(`/code/app/page/${name}.js`));
            const [{ stage }, { server }] = await Promise.all(modules);
            do await new Promise((next) => setTimeout(next, 20));
            while (document.body.ariaBusy !== "false" || stage.revision !== server.state.revision);
            return stage.revision;"""
        until(lambda: self.run(script) == self.app.settled()["revision"])

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def press(self, words, settle=True):
        path = f'//button[not(ancestor::nav)][text() = "{words}" or b = "{words}"]'
        own = until(
            lambda: [b for b in self.browser.find_elements("xpath", path) if b.is_displayed()]
        )[0]
        self.run("arguments[0].scrollIntoView({block: 'center'})", own)
        own.click()
        if settle:
            self.settle()

    def type(self, option, text):
        self.find(f"#option-{option}").send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.TAB)
        self.settle()

    def keys(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()
        self.settle()

    def tab_to(self, words):
        script = """const e = document.activeElement;
            if (e === document.body) return "";
            return e.ariaLabel ?? e.labels?.[0]?.textContent ?? e.textContent"""
        for _ in range(80):
            if words in self.run(script):
                return
            ActionChains(self.browser).send_keys(Keys.TAB).perform()
        pytest.fail(f"the keyboard cannot reach {words}")

    def drop(self, path):
        self.run(
            """const dataTransfer = new DataTransfer();
            const bytes = Uint8Array.from(atob(arguments[1]), (c) => c.charCodeAt(0));
            dataTransfer.items.add(new File([bytes], arguments[0]));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));""",
            path.name,
            base64.b64encode(path.read_bytes()).decode(),
        )
        self.settle()

    def zoom(self, lon, lat, level):
        self.stage(f"view.setView([{lon}, {lat}], {level})")

    def screen(self, lon, lat):
        corner, (x, y) = self.find("#map").rect, self.stage(f"view.project([{lon}, {lat}])")
        return corner["x"] + x, corner["y"] + y

    def click(self, lon, lat):
        for kind in "Pressed", "Released":
            mouse(self.browser, kind, *self.screen(lon, lat))
        self.settle()

    def drag(self, *points):
        spots = [self.screen(*point) for point in points]
        for kind, spot in (
            ("Pressed", spots[0]),
            *(("Moved", own) for own in spots),
            ("Released", spots[-1]),
        ):
            mouse(self.browser, kind, *spot)
        self.settle()

    def download(self, words, name):
        self.press(words)
        return until(lambda: (self.folder / name).exists() and self.folder / name)

    def errors(self):
        return [
            own["message"] for own in self.browser.get_log("browser") if own["level"] == "SEVERE"
        ]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        browser.set_script_timeout(PATIENCE)
        yield browser


@pytest.fixture
def page(browser, tmp_path, overpass):
    with in_thread(tmp_path / "work") as app:
        page = Page(browser, app, tmp_path)
        yield page
        errors = page.errors()
        browser.get("about:blank")
        browser.get_log("browser")
    assert not errors


def test_all_six_steps_on_monaco(page, data, run, tmp_path):
    app = page.app
    page.look("1-open")
    page.drop(data / "streets" / "monaco.osm.pbf")
    assert "Left out" in page.find("#streets").text

    page.find("#streets [type=search]").send_keys("rue grimaldi", Keys.ENTER)
    page.look("2-streets")
    page.press("Do not serve")
    page.find("#streets [type=search]").send_keys("rue bosio", Keys.ENTER)
    page.press("Close it")
    assert [own.split()[0] for own in app.get("job")["correct"]] == ["skip", "close"]

    page.press("Next: describe the work")
    page.press("Waste collection")
    page.zoom(7.4215, 43.7350, 15)
    page.press("Click on the map")
    page.click(7.4246, 43.7384)
    page.press("Add on the map")
    page.click(7.4150, 43.7300)
    page.press("Draw")
    for corner in (7.418, 43.7345), (7.426, 43.7345), (7.426, 43.739), (7.419, 43.739):
        page.click(*corner)
    page.look("3-area")
    page.press("Finish")
    page.type("capacity", "six tons")
    assert "“Capacity” must be above zero, such as" in page.find("#option-capacity-error").text
    page.look("3-work")
    page.type("capacity", "3t")
    page.type("max_duration", "1h")
    job = app.get("job")
    assert [float(own) for own in job["depot"][0].split(",")] == pytest.approx(
        [43.7384, 7.4246], abs=1e-4
    )
    assert (len(job["dump"]), job["area"], job["capacity"]) == (1, "drawn-area.geojson", "3t")

    page.press("Next: solve")
    page.type("time_limit", "1h")
    page.press("Solve", settle=False)
    until(
        lambda: (
            "above the best possible" in page.find("#solve").text
            and page.stage("stage.kind") == "routes"
        )
    )
    page.look("4-solving")
    page.press("Stop and keep the best")
    page.look("4-solved")
    solved = app.get("routes")
    assert len(solved["routes"]) > 2

    page.press("Edit the routes")
    page.press("Lasso")
    page.drag((7.416, 43.730), (7.428, 43.730), (7.428, 43.741), (7.416, 43.741))
    page.look("5-selected")
    page.press("Move")
    assert "Route 1" in page.find("#faults").text
    page.look("5-broken")
    page.press("↶ Undo")
    assert (app.get("routes"), app.get("state")["faults"]) == (solved, [])
    page.press("Redo ↷")
    assert app.get("state")["faults"]
    page.press("↶ Undo")
    page.find("[aria-label='Lock Route 2']").click()
    page.settle()
    page.press("Solve the rest", settle=False)
    page.press("Stop and keep the best")
    page.browser.refresh()
    page.settle()
    assert app.get("routes")["routes"][1]["streets"] == solved["routes"][1]["streets"]

    page.press("Next: hand over")
    page.look("6-hand-over")
    assert page.download("Route book", "routes.pdf").read_bytes().startswith(b"%PDF")
    assert len(zipfile.ZipFile(page.download("FIT", "routes.fit.zip")).namelist()) > 2
    assert json.loads(page.download("GeoJSON", "routes.geojson").read_text("utf-8"))["features"]
    with zipfile.ZipFile(page.download("The whole job", "job.zip")) as archive:
        archive.extractall(saved := tmp_path / "saved")
    plan = arcroute.read_plan(saved / "start.json")
    (trace := tmp_path / "monday.gpx").write_text(drives.gpx(drives.along(plan, 0)))
    page.drop(trace)
    assert 5 < float(page.find("#share").text.partition("%")[0]) < 90
    page.look("6-traces")

    assert run("check", saved / "job.toml", saved / "start.json").status == 0
    assert run("solve", saved / "job.toml", "--time-limit", 0).status == 0
    assert run("check", saved / "job.toml", saved / "routes.json").status == 0


def test_the_keyboard_leads_from_the_example_to_a_book(page):
    page.tab_to("Try the example town")
    page.keys(Keys.ENTER)
    page.tab_to("Find a street")
    page.keys("heath", Keys.ENTER, Keys.TAB, Keys.TAB, Keys.ENTER)
    page.tab_to("Next: describe")
    page.keys(Keys.ENTER)
    page.tab_to("Click on the map")
    page.keys(Keys.ENTER, Keys.ARROW_LEFT, Keys.ENTER)
    page.tab_to("Capacity")
    page.keys("6km", Keys.ENTER)
    page.tab_to("Next: solve")
    page.keys(Keys.ENTER, Keys.TAB, "0s", Keys.TAB, Keys.ENTER)
    page.tab_to("Edit the routes")
    page.keys(Keys.ENTER, Keys.TAB, "quay", Keys.ENTER)
    page.tab_to("Where to move them")
    page.keys(Keys.END, Keys.TAB, Keys.ENTER)
    job, routes = page.app.get("job"), page.app.get("routes")
    assert (job["correct"][0].split()[0], len(job["depot"]), job["capacity"]) == (
        "one-way",
        1,
        "6km",
    )
    last = routes["routes"][-1]
    steps = zip(last["streets"], last["served"], strict=True)
    assert {routes["names"][street] for street, serves in steps if serves} == {"Quay Street"}
    page.tab_to("Next: hand over")
    page.keys(Keys.ENTER, Keys.TAB, Keys.ENTER)
    assert until((page.folder / "routes.pdf").exists)


def test_a_download_a_second_tab_and_names_that_stay_text(page, overpass, tmp_path):
    overpass.replies = [
        stand_in.reply(
            stand_in.TOWN.replace("Rue Léa".encode(), NASTY.replace("<", "&lt;").encode())
        )
    ]
    page.find("#open summary").click()
    page.zoom(151.0005, -33.4995, 16)
    page.press("Draw a box")
    page.look("1-download")
    page.drag((150.999, -33.501), (151.002, -33.498))
    assert "-33.50" in overpass.requests[0].query
    page.find("#streets [type=search]").send_keys("img", Keys.ENTER)
    assert NASTY in page.find(".map-popup").text
    assert not page.browser.find_elements("css selector", "img")

    first = page.browser.current_window_handle
    page.browser.switch_to.new_window("tab")
    other = Page(page.browser, page.app, tmp_path)
    other.press("Next: describe the work")
    other.type("capacity", "700")
    page.browser.close()
    page.browser.switch_to.window(first)
    until(lambda: page.find("#option-capacity").get_attribute("value") == "700")


def test_a_newcomer_is_led_on(page, tmp_path):
    (table := tmp_path / "odd.csv").write_text("from,Finish,cost\na,b,1\nb,a,2\n")
    page.drop(table)
    page.press("Go to “To column”")
    page.keys("Finish")
    assert page.app.get("job")["to_column"] == "Finish"

    for _ in range(2):
        page.find("#to-open").click()
        page.press("Try the example town")
        assert page.find("#streets p").text == "115 street sections"
    (wards := tmp_path / "wards.csv").write_text(
        'ward,wkt\nWest,"POLYGON((-31 44,-29.99 44,-29.99 46,-31 46,-31 44))"\n'
        'East,"POLYGON((-29 44,-29.99 44,-29.99 46,-29 46,-29 44))"\n'
    )
    page.drop(wards)
    assert page.find("#done").get_attribute("textContent") == "Opened wards.csv as “Area”."
    assert page.find("#option-area_where").is_displayed()
    assert page.find("#option-area_where-list option").get_attribute("value") == "ward = East"
    assert "--" not in page.find("#work").text
    page.look("3-wards")

    page.drop(ROOT / "examples" / "gritters.csv")
    page.press("Plan the rest")
    page.look("4-rest")
    page.press("Plan everything")
    assert "done" not in page.app.get("job")

    (kite := tmp_path / "kite.dat").write_text(SPANISH)
    page.drop(kite)
    page.find("#to-work").click()
    assert "Gritting" not in page.find("#work").text
    page.find("#to-hand-over").click()
    assert "GPX" not in page.find("#hand-over").text


def test_a_failed_solve_leaves_the_page_usable(page):
    page.drop(ROOT / "examples" / "town.geojson")
    page.app.do("options", options={"time_limit": "0s", "capacity": "9km"})
    page.app.do("solve")
    before = page.app.get("routes")
    page.app.do("options", options={"vehicles": "1"})
    page.settle()
    page.find("#to-solve").click()
    page.press("Solve again")
    assert "vehicle" in page.find("#solve .notice.error").text
    page.look("4-failed")
    assert page.app.get("routes") == before
    page.press("↶ Undo")
    assert not page.app.get("state")["isStale"]
