// What a click on the map tells: the pauses at a marker, or who passes along a street, and when.

const MOST_LINES = 12;

function pausesNear(point) {
  return shownPauses()
    .filter(({ kind, spot }) => headOf(kind, map.latLngToContainerPoint(spot)).distanceTo(point) < 13)
    .map(({ route, words }) => [route.name, ...words].join(" · "));
}

// Those that serve come first.
function passesAlong(street, routes) {
  const passes = (served) => routes.flatMap((route) => route.streets.flatMap((own, step) => {
    if (own !== street || route.served[step] !== served) return [];
    const time = route.clocks ? ` at ${when(route, route.clocks[step])}` : "";
    return [`${route.name} · ${served ? "serves" : "deadheads"}${time}`];
  }));
  return [...passes(1), ...passes(0)];
}

map.on("click", (event) => {
  let title = null, lines = pausesNear(event.containerPoint);
  if (!lines.length) {
    const routes = view.route ? [view.route] : shownRoutes();
    const driven = new Set(routes.flatMap((route) => [...route.serving, ...route.passing]));
    const street = nearestStreet(map.project(event.latlng, 0), 12 / streetCanvas.scale, driven);
    if (street === null) return;
    [title, lines] = [plan.names?.[street], passesAlong(street, routes)];
  }
  if (lines.length > MOST_LINES) lines.splice(MOST_LINES - 1, Infinity, `and ${lines.length - MOST_LINES + 1} more`);
  const content = element("div");
  content.append(...(title ? [element("b", title)] : []), ...lines.map((line) => element("div", line)));
  map.openPopup(content, event.latlng, { maxWidth: Math.min(360, map.getSize().x - 80), maxHeight: map.getSize().y - 90 });
});
