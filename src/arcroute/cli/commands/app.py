"""`arcroute app`."""

from argparse import Namespace
from pathlib import Path

from arcroute.app.server.run import run_app
from arcroute.cli.report import warn


def run(arguments: Namespace) -> int:
    def ready(address: str, workspace: Path) -> None:
        print(address, flush=True)
        warn(f"Your work is kept in {workspace}. Ctrl-C closes the app.", "note")

    run_app(
        arguments.input,
        port=arguments.port,
        browser=not arguments.no_browser,
        workspace=arguments.workspace,
        tiles=arguments.tiles,
        overpass=arguments.overpass,
        ready=ready,
    )
    return 0
