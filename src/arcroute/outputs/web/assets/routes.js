// The routes on the map, and the vehicle that plays one.

const view = { route: null, hovered: null, position: 0, marked: null, day: null, byDay: plan.days.length > 0 };
const shownRoutes = () => plan.routes.filter((route) => view.day === null || route.day === view.day);
const colourOf = (route) => (view.byDay ? plan.days[route.day] : route).colour;

// As `when` in wording.py has it.
function when(route, seconds) {
  const two = (number) => String(number).padStart(2, "0");
  const minutes = Math.round((route.start + seconds + 1e-6) / 60) % (route.start === null ? Infinity : 1440);
  return `${(route.start === null ? String : two)(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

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

// The served streets, gathered by the days that they have.
const calendar = new Map();
if (plan.days.length) {
  const daysOf = allStreets.map(() => new Set());
  for (const route of plan.routes) for (const street of route.serving) daysOf[street].add(route.day);
  daysOf.forEach((own, street) => {
    const days = [...own].sort((a, b) => a - b), key = String(days);
    if (!calendar.has(key)) calendar.set(key, { days, streets: [] });
    calendar.get(key).streets.push(street);
  });
}
const showsCalendar = () => view.byDay && view.day === null;

// A street with several days has a stripe for each.
function paintCalendar(canvas, width) {
  for (const { days, streets } of calendar.values()) {
    const stripe = 2 * width + 1, rest = (rank) => (days.length - rank - 1) * stripe;
    days.forEach((day, rank) => canvas.streets(
      streets, plan.days[day].colour, width, rank ? [0, rank * stripe, stripe, rest(rank)] : []));
  }
}

function paintRoutes(canvas, routes, width, arrows, lines = true) {
  for (const r of lines ? routes : []) canvas.streets(r.passing, colourOf(r), Math.max(width / 2, 1), [5, 4]);
  for (const r of lines ? routes : []) canvas.streets(r.serving, colourOf(r), width);
  for (const route of routes) {
    const shown = (street, step) => (street >= 0 && canvas.shows(street) ? [verticesOf(street, route.backwards[step])] : []);
    if (arrows) canvas.arrows(route.streets.flatMap(shown), 3 + width, colourOf(route));
    route.streets.forEach((street, step) => {
      const at = street < 0 && route.served[step] ? traceOf(route).vertices[traceOf(route).starts[step]] : undefined;
      if (at !== undefined) canvas.dot(canvas.x(at), canvas.y(at), 1.5 + width, colourOf(route));
    });
  }
}

const streetCanvas = new Canvas((canvas) => {
  const focus = view.route ?? view.hovered, pixels = typicalLength * canvas.scale;
  const width = Math.min(Math.max(Math.sqrt(pixels) / 1.8, 1), 4);
  canvas.streets(allStreets, "#cfd2d4", Math.max(width / 2, 1));
  canvas.pen.globalAlpha = focus ? 0.16 : 1;
  const others = shownRoutes().filter((route) => route !== focus), lines = !showsCalendar();
  if (!lines) paintCalendar(canvas, width + 0.7);
  paintRoutes(canvas, others, width, lines && !focus && pixels > 30, lines);
  canvas.pen.globalAlpha = focus ? 0.4 : 1;
  canvas.streets(unservedStreets, "#d7191c", width + 0.5, [2, 2]);
  canvas.pen.globalAlpha = 1;
  if (focus) paintRoutes(canvas, [focus], width + 0.7, true);
  if (view.marked !== null) canvas.streets([view.marked], "#d7191c", width + 4);
});

const shownPauses = () => (view.route ? [view.route] : showsCalendar() ? [] : shownRoutes())
  .flatMap((route) => route.pauses.map((pause) => ({ ...pause, route, spot: L.latLng(pause.at[1], pause.at[0]) })));

// A marker stands on a stalk, as it often shares its place with a dump, or with the other kind.
const headOf = (kind, foot) => foot.add([kind === "wait" ? -11 : 11, -17]);

// A ring in the route's colour, round a clock's hands for a wait and two bars for a break.
function paintPauses(canvas) {
  const { pen } = canvas;
  for (const { kind, route, spot } of shownPauses()) {
    const foot = map.project(spot).subtract(canvas.origin), { x, y } = headOf(kind, foot);
    pen.beginPath();
    pen.moveTo(foot.x, foot.y);
    pen.lineTo(x, y);
    canvas.stroke("#111", 1.5);
    canvas.dot(x, y, 9, colourOf(route));
    canvas.dot(x, y, 5.5, "#fff");
    pen.beginPath();
    for (const [a, b, c, d] of kind === "wait" ? [[0, -4, 0, 0], [0, 0, 3, 1]] : [[-2, -3, -2, 3], [2, -3, 2, 3]]) {
      pen.moveTo(x + a, y + b);
      pen.lineTo(x + c, y + d);
    }
    canvas.stroke("#111", 1.8);
  }
}

const vehicleCanvas = new Canvas((canvas) => {
  paintPlaces(canvas);
  paintPauses(canvas);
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
