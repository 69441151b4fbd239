"""`arcroute download`."""

from argparse import Namespace

from arcroute.cli.report import print_json, printable, warn
from arcroute.downloads.streets import download
from arcroute.errors import InputError


def run(arguments: Namespace) -> int:
    if arguments.output.suffix.lower() != ".osm":
        raise InputError(f"{arguments.output}: the name of a download must end in .osm.")
    path = download(
        arguments.box,
        arguments.output,
        address=arguments.overpass,
        progress=lambda text: warn(text, "note"),
        cache=not arguments.no_cache,
    )
    if arguments.json:
        print_json({"file": str(path), "bytes": path.stat().st_size})
    else:
        print(printable(f"Wrote {path}. Its data is © OpenStreetMap contributors, under the ODbL."))
    return 0
