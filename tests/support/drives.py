"""Made-up GPS traces: a vehicle follows a line, and its receiver errs."""

import numpy as np
from scipy.signal import lfilter

from arcroute import Trace

START = 1_767_592_800
"""Monday 5 January 2026, 06:00 UTC."""
_METRES_A_DEGREE = 111_195


def line_of(atlas, links, backwards):
    """The vertices of a walk, as longitude and latitude."""
    steps = zip(links, backwards, strict=True)
    return np.vstack([atlas.line(link)[:: -1 if back else 1] for link, back in steps if link >= 0])


def errors(count, error, interval, random, drift_seconds=30):
    """In metres east and north. With no `drift_seconds`, each fix errs anew."""
    kept = np.exp(-interval / drift_seconds) if drift_seconds else 0
    fresh = random.normal(0, error, (count, 2))
    fresh[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], fresh, axis=0)


def follow(
    line, *, interval=3, error=6, speed=8, stops=0, seed=0, start=START, drift_seconds=30, **more
):
    """Along a line of longitudes and latitudes. `speed`, and the seconds of `stops`, may have
    an item a segment."""
    scale = _METRES_A_DEGREE * np.array([np.cos(np.radians(line[0][1])), 1])
    steps = np.hypot(*(np.diff(line, axis=0) * scale).T)
    reached = np.r_[0, np.cumsum(steps / speed + stops)]
    times = np.arange(0, reached[-1] + interval, interval)
    points = np.column_stack([np.interp(times, reached, axis) for axis in np.transpose(line)])
    wrong = errors(len(times), error, interval, np.random.default_rng(seed), drift_seconds)
    return Trace(points=points + wrong / scale, times=start + times, **more)


def along(plan, route, **how):
    """A trace of one route of a plan."""
    route = plan.routes[route]
    return follow(line_of(plan.atlas, route.links, route.backwards), **how)


def gpx(*traces):
    def point(lon, lat, time):
        when = f"<time>{np.datetime64(int(time), 's')}Z</time>"
        return f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}">{when}</trkpt>\n'

    tracks = (
        f"<trk><trkseg>\n{''.join(map(point, *own.points.T, own.times))}</trkseg></trk>"
        for own in traces
    )
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{"".join(tracks)}</gpx>'
