// The routes on the map, and the vehicle that plays one.

const view = { route: null, hovered: null, position: 0, marked: null };

// A route's vertices as driven, how far along each lies, and where each step starts among them.
function traceOf(route) {
  if (route.trace) return route.trace;
  const vertices = [], along = [], starts = [];
  route.streets.forEach((street, step) => {
    starts.push(Math.max(vertices.length - (street < 0 ? 1 : 0), 0));
    if (street < 0) return;
    for (const i of verticesOf(street, route.backwards[step])) {
      const last = vertices.at(-1) ?? i;
      along.push((along.at(-1) ?? 0) + Math.hypot(xs[i] - xs[last], ys[i] - ys[last]));
      vertices.push(i);
    }
  });
  return (route.trace = { vertices, along, starts, length: along.at(-1) ?? 0 });
}

const unservedStreets = plan.unserved.map((entry) => entry.street).filter((street) => street !== null);
for (const route of plan.routes) {
  const drivenWith = (served) => new Set(route.streets.filter((s, i) => s >= 0 && route.served[i] === served));
  route.serving = drivenWith(1);
  route.passing = drivenWith(0);
}

function paintRoutes(canvas, routes, width, arrows) {
  for (const r of routes) canvas.streets(r.passing, r.colour, Math.max(width / 2, 1), [5, 4]);
  for (const r of routes) canvas.streets(r.serving, r.colour, width);
  for (const route of routes) {
    const shown = (street, step) => (street >= 0 && canvas.shows(street) ? [verticesOf(street, route.backwards[step])] : []);
    if (arrows) canvas.arrows(route.streets.flatMap(shown), 3 + width, route.colour);
    route.streets.forEach((street, step) => {
      const at = street < 0 && route.served[step] ? traceOf(route).vertices[traceOf(route).starts[step]] : undefined;
      if (at !== undefined) canvas.dot(canvas.x(at), canvas.y(at), 1.5 + width, route.colour);
    });
  }
}

const streetCanvas = new Canvas((canvas) => {
  const focus = view.route ?? view.hovered, pixels = typicalLength * canvas.scale;
  const width = Math.min(Math.max(Math.sqrt(pixels) / 1.8, 1), 4);
  canvas.streets(allStreets, "#cfd2d4", Math.max(width / 2, 1));
  canvas.pen.globalAlpha = focus ? 0.16 : 1;
  paintRoutes(canvas, plan.routes.filter((route) => route !== focus), width, !focus && pixels > 30);
  canvas.pen.globalAlpha = focus ? 0.4 : 1;
  canvas.streets(unservedStreets, "#d7191c", width + 0.5, [2, 2]);
  canvas.pen.globalAlpha = 1;
  if (focus) paintRoutes(canvas, [focus], width + 0.7, true);
  if (view.marked !== null) canvas.streets([view.marked], "#d7191c", width + 4);
});

const vehicleCanvas = new Canvas((canvas) => {
  paintPlaces(canvas);
  if (!view.route || !traceOf(view.route).length) return;

  // The vehicle, with a trail that shows where it has just been.
  const { vertices, along, length } = traceOf(view.route);
  const { index, x, y } = canvas.locate(vertices, along, view.position * length);
  canvas.pen.beginPath();
  canvas.pen.moveTo(x, y);
  for (let i = index; i >= 0; i--) {
    canvas.pen.lineTo(canvas.x(vertices[i]), canvas.y(vertices[i]));
    if (view.position * length - along[i] > 5 * typicalLength) break;
  }
  canvas.stroke("rgba(17, 17, 17, 0.7)", 4);
  canvas.dot(x, y, 7, "#111");
  view.vehicle = map.unproject(canvas.origin.add([x, y]));
});
