// The map. Leaflet pans, zooms and loads the base map; the streets go on two canvases of our own,
// as a few long paths, because ten thousand separate layers would be slow.

const plan = JSON.parse(document.getElementById("plan").textContent);
const map = L.map("map", { zoomSnap: 0.25, maxZoom: 21 });
const view = { route: null, hovered: null, position: 0, marked: null };

// Every vertex in the pixels of zoom level 0.
const xs = new Float64Array(plan.points.length / 2);
const ys = new Float64Array(xs.length);
for (let i = 0; i < xs.length; i++) {
  ({ x: xs[i], y: ys[i] } = map.project([plan.points[2 * i + 1], plan.points[2 * i]], 0));
}

function verticesOf(street) {
  const first = plan.offsets[street];
  return Array.from({ length: plan.offsets[street + 1] - first }, (_, i) => first + i);
}

function boundsOf(vertices) {
  const bounds = L.latLngBounds([]);
  for (const i of vertices) bounds.extend([plan.points[2 * i + 1], plan.points[2 * i]]);
  return bounds;
}

// A route's vertices as driven, how far along each lies, and where each step starts among them.
function traceOf(route) {
  if (route.trace) return route.trace;
  const vertices = [], along = [], starts = [];
  route.streets.forEach((street, step) => {
    starts.push(Math.max(vertices.length - (street < 0 ? 1 : 0), 0));
    if (street < 0) return;
    const line = verticesOf(street);
    for (const i of route.backwards[step] ? line.reverse() : line) {
      const last = vertices.at(-1) ?? i;
      along.push((along.at(-1) ?? 0) + Math.hypot(xs[i] - xs[last], ys[i] - ys[last]));
      vertices.push(i);
    }
  });
  return (route.trace = { vertices, along, starts, length: along.at(-1) ?? 0 });
}

// The last index whose value, in a rising list, is at most `wanted`.
function lastUpTo(count, valueAt, wanted) {
  let low = 0, high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (valueAt(middle) <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}

class Canvas {
  constructor(paint) {
    this.paint = paint;
    this.element = L.DomUtil.create("canvas", "leaflet-zoom-animated", map.getPane("overlayPane"));
    this.element.style.position = "absolute";
    this.pen = this.element.getContext("2d");
    map.on("moveend resize", () => this.redraw());
    map.on("zoom", () => this.follow(map.getCenter(), map.getZoom()));
    map.on("zoomanim", (event) => this.follow(event.center, event.zoom));
  }

  // While a zoom lasts, the old picture is stretched.
  follow(centre, zoom) {
    if (!this.corner) return;
    const origin = map.project(centre, zoom).subtract(map.getSize().divideBy(2))
      .add(map.layerPointToContainerPoint([0, 0]));
    const offset = map.project(this.corner, zoom).subtract(origin);
    L.DomUtil.setTransform(this.element, offset, map.getZoomScale(zoom, this.zoom));
  }

  redraw() {
    const margin = map.getSize().multiplyBy(0.2).round();
    const topLeft = map.containerPointToLayerPoint(margin.multiplyBy(-1));
    const density = Math.min(window.devicePixelRatio, 2);
    this.size = map.getSize().add(margin).add(margin);
    this.origin = topLeft.add(map.getPixelOrigin());
    this.corner = map.layerPointToLatLng(topLeft);
    this.zoom = map.getZoom();
    this.scale = 2 ** this.zoom;
    L.DomUtil.setPosition(this.element, topLeft);
    Object.assign(this.element, { width: this.size.x * density, height: this.size.y * density });
    Object.assign(this.element.style, { width: `${this.size.x}px`, height: `${this.size.y}px` });
    this.pen.scale(density, density);
    this.pen.lineJoin = "round";
    this.paint(this);
  }

  x(i) { return xs[i] * this.scale - this.origin.x; }
  y(i) { return ys[i] * this.scale - this.origin.y; }

  shows(street) {
    let sides = 15;
    for (let i = plan.offsets[street]; sides && i < plan.offsets[street + 1]; i++) {
      const x = this.x(i), y = this.y(i);
      sides &= (x < 0) | ((x > this.size.x) << 1) | ((y < 0) << 2) | ((y > this.size.y) << 3);
    }
    return !sides;
  }

  stroke(colour, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.lineCap = dashes.length ? "butt" : "round";
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  streets(streets, ...style) {
    this.pen.beginPath();
    for (const street of streets) {
      if (!this.shows(street)) continue;
      const first = plan.offsets[street], last = plan.offsets[street + 1] - 1;
      let x = this.x(first), y = this.y(first);
      this.pen.moveTo(x, y);
      for (let i = first + 1; i <= last; i++) {
        if (i < last && Math.abs(this.x(i) - x) + Math.abs(this.y(i) - y) < 2) continue;
        this.pen.lineTo((x = this.x(i)), (y = this.y(i)));
      }
    }
    this.stroke(...style);
  }

  // An arrowhead on each street that is long enough on the screen, a little past its middle, so
  // that the two directions of one street do not hide each other.
  arrows(route, size) {
    const { vertices, along, starts } = traceOf(route);
    this.pen.beginPath();
    route.streets.forEach((street, step) => {
      if (street < 0 || !this.shows(street)) return;
      const first = starts[step], last = first + plan.offsets[street + 1] - plan.offsets[street] - 1;
      if ((along[last] - along[first]) * this.scale < 7 * size) return;
      const { x, y, angle } = this.locate(vertices, along, 0.35 * along[first] + 0.65 * along[last]);
      [0, 2.5, -2.5].forEach((turn, corner) => this.pen[corner ? "lineTo" : "moveTo"](
        x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn)));
      this.pen.lineTo(x + size * Math.cos(angle), y + size * Math.sin(angle));
    });
    this.fill(route.colour);
  }

  locate(vertices, along, distance) {
    const index = Math.min(lastUpTo(along.length, (i) => along[i], distance), along.length - 2);
    const a = vertices[index], b = vertices[index + 1];
    const share = (distance - along[index]) / (along[index + 1] - along[index] || 1);
    const dx = this.x(b) - this.x(a), dy = this.y(b) - this.y(a);
    return { index, x: this.x(a) + share * dx, y: this.y(a) + share * dy, angle: Math.atan2(dy, dx) };
  }

  dot(x, y, radius, colour) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.fill(colour);
  }

  fill(colour) {
    this.stroke("#fff", 2);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }
}

const allStreets = plan.offsets.slice(1).map((_, street) => street);
const unservedStreets = plan.unserved.map((entry) => entry.street).filter((street) => street !== null);
for (const route of plan.routes) {
  const drivenWith = (served) => new Set(route.streets.filter((s, i) => s >= 0 && route.served[i] === served));
  route.serving = drivenWith(1);
  route.passing = drivenWith(0);
}
const typicalLength = allStreets
  .map((s) => [plan.offsets[s], plan.offsets[s + 1] - 1])
  .map(([a, b]) => Math.hypot(xs[a] - xs[b], ys[a] - ys[b]))
  .sort((a, b) => a - b)[allStreets.length >> 1];

function paintRoutes(canvas, routes, width, arrows) {
  for (const r of routes) canvas.streets(r.passing, r.colour, Math.max(width / 2, 1), [5, 4]);
  for (const r of routes) canvas.streets(r.serving, r.colour, width);
  for (const route of routes) {
    if (arrows) canvas.arrows(route, 3 + width);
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
  for (const [kind, corners, turn] of [["end", 16, 0], ["start", 4, 0.5], ["dump", 3, -0.75]]) {
    for (let i = 0; i < plan.places[kind].length; i += 2) {
      const { x, y } = map.project([plan.places[kind][i + 1], plan.places[kind][i]]).subtract(canvas.origin);
      const radius = { end: 6, start: 9, dump: 11 }[kind];
      canvas.pen.beginPath();
      for (let corner = 0; corner <= corners; corner++) {
        const angle = (2 * Math.PI * (corner + turn)) / corners;
        canvas.pen.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
      }
      canvas.fill("#111");
    }
  }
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

function show(vertices) {
  if (vertices.length) map.fitBounds(boundsOf(vertices), { padding: [24, 24], maxZoom: 18, animate: false });
  else map.setView([0, 0], 2);
  streetCanvas.redraw();
  vehicleCanvas.redraw();
}

function escaped(text) {
  return Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
}

const OSM_CREDIT = "© OpenStreetMap contributors";
const OSM_LINK = `<a href="https://www.openstreetmap.org/copyright">${OSM_CREDIT}</a>`;
map.attributionControl.setPrefix("arcroute · Leaflet");
map.attributionControl.addAttribution(plan.credit === OSM_CREDIT ? OSM_LINK : escaped(plan.credit));
if (plan.geographic) {
  L.control.scale({ imperial: false }).addTo(map);
  const tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
    attribution: OSM_LINK, maxNativeZoom: 19, maxZoom: 21,
  });
  tiles.on("tileerror", (event) => (event.tile.hidden = true));
  L.control.layers({}, { "Base map": tiles }, { collapsed: false }).addTo(map);
  if (navigator.onLine) map.whenReady(() => tiles.addTo(map));
  window.addEventListener("online", () => tiles.addTo(map));
}
