"""The streets in a plane, with an index to find those near a place."""

from collections import defaultdict

import numpy as np
import shapely

from arcroute.model.arrays import NONE, Floats, Ints
from arcroute.model.atlas import METRES_A_DEGREE
from arcroute.model.plan.route import Route
from arcroute.outputs.drawing import Drawing

_SPAN_METRES, _SPAN_LINKS = 800, 8


class Ground:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing, atlas = drawing, drawing.roads
        points = drawing.points - drawing.points[:1]
        self.has_north = atlas.geographic and len(points) > 0
        if self.has_north:
            points[:, 0] = ((points[:, 0] + 180) % 360 - 180) / drawing.stretch
            points *= METRES_A_DEGREE
        owners = np.repeat(np.arange(len(atlas.links)), np.diff(drawing.offsets))
        links = shapely.linestrings(points, indices=owners) if len(points) else np.empty(0, object)
        self.points, sizes = points, shapely.length(links)
        self.metres: float | None = 1 if self.has_north else None
        """In a unit of the plane, where that is known."""
        if not self.has_north and drawing.is_true and atlas.lengths is not None and sizes.any():
            self.metres = float(atlas.lengths.sum() / sizes.sum()) or None
        usual = float(np.median(sizes[sizes > 0])) if sizes.any() else 1
        self.span = _SPAN_METRES / self.metres if self.metres else _SPAN_LINKS * usual
        """The most that a leg's map shows at a scale fit for streets."""
        given = [""] * len(links) if atlas.names is None else atlas.names
        self.names = np.array([str(name or "") for name in given], object)
        # Whole streets, as a name is often longer than a block.
        by_name: dict[str, list[shapely.LineString]] = defaultdict(list)
        for name, link, size in zip(self.names, links, sizes, strict=True):
            by_name[name] += [link] if size else []
        streets = [
            (name, part)
            for name, own in by_name.items()
            for part in (
                shapely.get_parts(shapely.line_merge(shapely.multilinestrings(own)))
                if name and len(own) > 1
                else own
            )
        ]
        self.street_names = [name for name, _ in streets]
        self.streets = np.array([line for _, line in streets], object)
        self._tree = shapely.STRtree(self.streets)

    def near(self, boxes: Floats) -> Ints:
        """The streets that may meet any of some boxes, each a row of west, south, east, north."""
        return np.asarray(np.unique(self._tree.query(shapely.box(*boxes.T))[1]))


class DrawnTrack:
    """A route's vertices, with none twice in a row."""

    def __init__(self, ground: Ground, route: Route) -> None:
        indices, firsts = ground.drawing.vertices(route)
        self.points: Floats = ground.points[indices]
        self.firsts: list[int] = firsts.tolist()
        """The vertex at which each step begins, and then the last."""
        self.step_names = np.full(len(route.links), "", object)
        self.step_names[route.links != NONE] = ground.names[ground.drawing.items(route)]
        steps = np.repeat(np.arange(len(route.links)), np.diff(firsts))
        self.serves = route.served[steps] != NONE
        self.names = self.step_names[steps]
        """Like `serves`, of the segment after each vertex."""
