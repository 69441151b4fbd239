"""Uses an installed arcroute in the current folder. The arguments are an input and its options."""

import json
import re
import subprocess
import sys
import sysconfig
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import parse_qs, urljoin, urlsplit

import arcroute
from arcroute.outputs.formats import _CALENDARS, COVERAGE_SUFFIXES, FORMATS

COMMAND = Path(sysconfig.get_path("scripts")) / "arcroute"
SITE = Path(sysconfig.get_path("platlib"))
LINK = re.compile(r'(?:\b(?:href|src)=|\b(?:from|import) )"([./][^"]+)"')


def run(*arguments: str, outputs: list[str]) -> dict:
    flags = (f"--output={name}" for name in outputs)
    report = subprocess.check_output([COMMAND, *arguments, *flags, "--json"], timeout=900)
    for path in map(Path, outputs):
        files = [*Path().glob(path.name), *Path().glob(f"{path.stem}-*{path.suffix}")]
        assert files, f"{path} is missing"
        assert all(file.stat().st_size for file in files), f"{path} is empty"
    print("Wrote", *outputs)
    return json.loads(report)


def write_every_format(streets: list[str]) -> None:
    solve = "solve", *streets, "--iterations=500"
    run(*solve, outputs=[f"plan{suffix}" for suffix in FORMATS])
    subprocess.run([COMMAND, "check", streets[0], "plan.json"], check=True)
    run(*solve, "--days=Mon,Tue", outputs=list(_CALENDARS))
    outputs = [f"coverage{suffix}" for suffix in COVERAGE_SUFFIXES]
    share = run("coverage", streets[0], "plan.gpx", *streets[1:], outputs=outputs)["share_done"]
    assert share > 0.9, f"the plan's own track covers only {share:.0%}"


def use_app(address: str) -> None:
    parts = urlsplit(address)
    headers = {"Authorization": f"Bearer {parse_qs(parts.query)['token'][0]}"}

    def ask(path: str, body: dict | None = None) -> str:
        with closing(HTTPConnection(parts.netloc, timeout=120)) as line:
            line.request("POST" if body else "GET", path, body and json.dumps(body), headers)
            reply = line.getresponse()
            text = reply.read().decode()
        assert reply.status == 200, f"{path}: {reply.status} {text}"
        return text

    def settled() -> dict:
        deadline = time.monotonic() + 120
        while (state := json.loads(ask("/api/state")))["activity"]:
            assert time.monotonic() < deadline, state
            time.sleep(0.2)
        return state

    paths = ["/"]
    for path in paths:  # It grows, as a browser's list of what to fetch does.
        paths += {urljoin(path, link) for link in LINK.findall(ask(path))} - {*paths}
    own = SITE.glob("arcroute/app/page/**/*.*")
    unreached = {f"/code/{file.relative_to(SITE / 'arcroute')}" for file in own} - {*paths}
    assert unreached == {"/code/app/page/index.html"}, f"the page never loads {unreached}"

    ask("/api/example", {"revision": settled()["revision"]})
    state = settled()
    assert state["isRead"], state
    assert json.loads(ask("/api/network")), "the example has no streets"
    print(f"The app served {len(paths)} files, and opened {state['network']}.")


def main() -> None:
    assert SITE in Path(arcroute.__file__).parents, f"{arcroute.__file__} is not the installed one"
    assert not (hooks := list(SITE.glob("*.pth"))), f"these run at every start of Python: {hooks}"
    write_every_format(sys.argv[1:])
    command = COMMAND, "app", "--port=0", "--no-browser", "--workspace=workspace"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            use_app(app.stdout.readline().strip())
        finally:
            app.terminate()


if __name__ == "__main__":
    main()
