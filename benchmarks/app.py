"""Time the app in Chromium: how soon the map appears, how it pans, and how long a move takes.

    python benchmarks/app.py

Without --streets it uses a grid of 50,000 streets, of which a fifth are one-way. Other flags are
options of the job, as in --capacity 30000.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from apps import Client, in_process, until
from chromium import chromium, mouse

SIDE, MOVES, MOVED = 159, 5, 5
FRAMES = """window.frameTimes = [];
requestAnimationFrame(function next(now) { frameTimes.push(now); requestAnimationFrame(next); });"""


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--streets", type=Path)
    parser.add_argument("--seconds", default="20", help="for the search before the moves")
    arguments, flags = parser.parse_known_args()
    options = {
        f[2:].replace("-", "_"): value for f, value in zip(flags[::2], flags[1::2], strict=True)
    }
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        streets = arguments.streets or grid(Path(folder, "grid.geojson"))
        with in_process(streets, "--workspace", Path(folder, "work"), "--tiles", "none") as app:
            began = time.monotonic()
            app.settled()
            print(f"read and prepared in {time.monotonic() - began:.1f} s")
            look(browser, app)
            browser.get("about:blank")
            if not arguments.streets:
                options.setdefault("capacity", "150km")
            app.do("options", options=options | {"time_limit": arguments.seconds})
            began = time.monotonic()
            failure = app.do("solve")["failure"]
            print(failure or f"solved in {time.monotonic() - began:.1f} s")
            move(app)


def grid(path: Path) -> Path:
    spots = (
        np.stack(np.mgrid[:SIDE, :SIDE], axis=-1)
        + np.random.default_rng(1).random((SIDE, SIDE, 2)) / 5
    )
    spots = ((10, 50) + spots * (0.0014, 0.0009)).round(6)
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"{word} {row}", "oneway": "yes" if row % 5 == 2 else "no"},
            "geometry": {"type": "LineString", "coordinates": line[:: (-1) ** row].tolist()},
        }
        for word, lines in (("Avenue", spots), ("Street", spots.swapaxes(0, 1)))
        for row in range(SIDE)
        for line in (lines[row, step : step + 2] for step in range(SIDE - 1))
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def look(browser, app: Client) -> None:
    size = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    began = time.monotonic()
    browser.get(app.address)
    until(lambda: browser.find_elements("css selector", "#map canvas"))
    browser.get_screenshot_as_png()  # Which waits for the picture.
    print(f"map shown in {time.monotonic() - began:.1f} s more")
    browser.execute_script(FRAMES)
    mouse(browser, "Pressed", 800, 400)
    for step in range(120):
        mouse(browser, "Moved", 800 + 150 * np.sin(step / 12), 400 + step)
    frames = np.diff(browser.execute_script("return frameTimes"))
    mouse(browser, "Released", 800, 520)
    print(
        "frames while panning: median {:.0f} ms, 95th percentile {:.0f} ms".format(
            *np.percentile(frames, [50, 95])
        )
    )


def move(app: Client) -> None:
    seconds = []
    for _ in range(MOVES):
        routes = app.get("routes")["routes"]
        steps = zip(routes[0]["streets"], routes[0]["served"], strict=True)
        served = [street for street, serves in steps if serves]
        began = time.monotonic()
        app.do("move", streets=served[len(served) // 2 :][:MOVED], among=[0], route=1)
        seconds.append(time.monotonic() - began)
    print("moves took", ", ".join(f"{own:.2f}" for own in seconds), "s")


if __name__ == "__main__":
    main()
