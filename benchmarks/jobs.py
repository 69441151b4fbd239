"""The real jobs that several benchmarks share: a file of `streets`, and its flags."""

CAMBRIDGE = "cambridge_centerlines.geojson --depot 42.3720,-71.1142"
MONACO = "monaco.osm.pbf --depot 43.7384,7.4246"
_WASTE = "--service each-side --demand-rate 250kg/km --service-speed 5km/h --dump-time 20min"
CAMBRIDGE_WASTE = f"{CAMBRIDGE} {_WASTE} --capacity 9t --max-duration 8h --dump 42.3950,-71.1450"
MONACO_WASTE = f"{MONACO} {_WASTE} --capacity 6t --max-duration 6h --dump 43.7300,7.4150"
CAMBRIDGE_WEEK = (
    f"{CAMBRIDGE_WASTE} --days Mon-Fri --start 06:30 --dump-hours 07:00-15:00 "
    '--break "30min between 11:00 and 13:00" '
    "--window \"Street in ('Broadway', 'Cambridge St', 'Rindge Ave') "
    'not between 08:15 and 09:00"'
)
CAMBRIDGE_MAKESPAN = f"{CAMBRIDGE} --vehicles 6 --minimize makespan"
