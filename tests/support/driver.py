"""A driver who knows the map's lines and signs, and of a route only the words and the metres."""

import math
import re
from collections import defaultdict

COMPASS = "north north-east east south-east south south-west west north-west".split()  # noqa: SIM905
ANGLES = {"Go straight": (0, 25), "Bear": (25, 50), "Turn sharp": (135, 181), "Turn": (50, 135)}


def wrapped(angle):
    return (angle + 180) % 360 - 180


class Driver:
    """A road is (link, backwards), or None where it may not be used."""

    def __init__(self, atlas):
        self.atlas, self.narrow = atlas, math.cos(math.radians(atlas.points[:, 1].mean()))
        self.roads, self.barred = defaultdict(list), defaultdict(list)
        for link, (ends, signs) in enumerate(zip(atlas.junctions, atlas.is_open, strict=True)):
            for back in (0, 1):
                self.roads[ends[back]] += [(link, back)] * bool(signs[back])
        for x, y, *onward in [] if atlas.spurs is None else atlas.spurs.tolist():
            self.barred[x, y].append(self.bearing([(x, y), onward]))

    def line(self, road):
        return self.atlas.line(road[0]).tolist()[:: -1 if road[1] else 1]

    def bearing(self, line):
        (x, y), *rest = line
        offsets = [((a - x) * self.narrow, b - y) for a, b in rest]
        seen = [own for own in offsets if math.hypot(*own) * 111_320 >= 12]
        return math.degrees(math.atan2(*(seen or [max(offsets, key=lambda o: math.hypot(*o))])[0]))

    def view(self, junction, spot, heading, behind=None):
        """The angle of each road, from left to right."""
        roads = [road for road in self.roads[junction] if road != behind]
        seen = [(wrapped(self.bearing(self.line(road)) - heading), road) for road in roads]
        seen += [(wrapped(bearing - heading), None) for bearing in self.barred[tuple(spot)]]
        return sorted(seen, key=lambda own: (own[0], own[1] or ()))

    def ahead(self):
        link, back = self.road
        line, junction = self.line(self.road)[::-1], self.atlas.junctions[link, 1 - back]
        return self.view(junction, line[0], self.bearing(line) + 180, (link, 1 - back))

    def is_ring(self, road):
        is_round = (
            road and self.atlas.kinds is not None and self.atlas.kinds[road[0]] == "roundabout"
        )
        return is_round and not self.atlas.is_open[road[0]].all()

    def drive(self, start, rows):
        """From a junction, by pairs of a text and its metres. Returns the roads taken."""
        walk, junction, orders = [], start, iter(())
        for text, metres in rows:
            orders = (new := self.obey(text, junction)) or orders
            while metres > 0.004 or new:  # A link may be too short to measure.
                new = None
                road = next(orders, False)
                self.road = min(self.ahead(), key=lambda o: abs(o[0]))[1] if road is False else road
                if self.road is None:
                    return walk
                walk.append(self.road)
                metres -= self.atlas.lengths[self.road[0]]
                junction = self.atlas.junctions[self.road[0], 1 - self.road[1]]
        return walk

    def obey(self, text, junction):
        rank = re.match(r"[\w -]+ \(the (\d+)\w\w from the left\)", text)

        def only(seen):
            assert rank or len(seen) == 1, f"{len(seen)} roads fit: {text}"
            return iter([seen[int(rank[1]) - 1 if rank else 0][1]])

        if found := re.match(r"Head ([\w-]+)", text):
            spot = self.line(self.roads[junction][0])[0]
            seen = self.view(junction, spot, 45 * COMPASS.index(found[1]))
            return only([own for own in seen if abs(own[0]) <= 22.5])
        if found := re.match(r"At the roundabout, .*?take the (\d+)", text):
            return self.go_round(int(found[1]))
        if found := re.match("Make a U-turn( to the (left|right))?", text):
            back = self.road[0], 1 - self.road[1]
            return self.turn_back(found[2] == "right") if found[1] else iter([back])
        if found := re.match("Keep (left|right|to the middle)", text):
            fork = [own for own in self.ahead() if abs(own[0]) < 50]
            assert len(fork) > 1, f"there is no fork: {text}"
            place = {"left": slice(1), "right": slice(-1, None)}.get(found[1], slice(1, -1))
            return only(fork if rank else fork[place])
        if found := re.match(f"({'|'.join(ANGLES)})( left| right)?", text):
            (low, high), side = ANGLES[found[1]], {" left": -1, " right": 1}.get(found[2])
            return only(
                [o for o in self.ahead() if low <= (side * o[0] if side else abs(o[0])) < high]
            )
        return None

    def go_round(self, number):
        yield next(road for _, road in self.ahead() if self.is_ring(road))
        while True:
            number -= sum(len(self.barred[tuple(spot)]) for spot in self.line(self.road)[1:-1])
            seen = self.ahead()
            ((onward, ring),) = (own for own in seen if self.is_ring(own[1]))
            exits = [own for own in seen if own[1] != ring]
            if number <= len(exits):
                yield sorted(exits, key=lambda own: -abs(wrapped(own[0] - onward)))[number - 1][1]
                return
            number -= len(exits)
            yield ring

    def turn_back(self, to_the_right):
        turned = 0
        while True:
            angle, road = self.ahead()[-1 if to_the_right else 0]
            yield road
            turned += angle
            if (turned if to_the_right else -turned) > 150:
                return
            line = self.line(road)
            turned += wrapped(self.bearing(line[::-1]) + 180 - self.bearing(line))
