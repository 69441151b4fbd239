// The routes on the map, and the vehicle that plays one. drawRoutes(view, data, state) takes
// `page_data` of page.py, with or without directions, and gives a Layer (layer.js) with
//
//   routes: the data's, each with its `index` and the Sets of streets `serving` and `passing`
//   state: { route, hovered: the index of one that stands out, or null; day: the only one shown, or null;
//            byDay: whether colours are the days'; marked: a street in red, or null;
//            position: the vehicle's share of `route`, or null for no vehicle; backdrop: whether all streets are drawn in grey }
//     It is plain data, so the next layer can start from it.
//   shownRoutes(), colourOf(route), traceOf(route), moveVehicle(position), vehicle (a lonLat, or null)
//   tell(place) opens a popup on what is there

import { Layer, LEVELS } from "./layer.js";
import { clamp, toLonLat } from "./mercator.js";
import { listing, passesAlong } from "./popups.js";

// A pause's marker stands on a stalk, as it often shares its place with a dump, or with the other kind.
const headOf = (kind, [x, y]) => [x + (kind === "wait" ? -11 : 11), y - 17];
const drivenBy = (routes) => new Set(routes.flatMap((route) => [...route.serving, ...route.passing]));

// The served streets, gathered by the days that they have.
function calendarOf(routes) {
  const daysOf = new Map(), calendar = new Map();
  for (const { serving, day } of routes) for (const street of serving) daysOf.set(street, (daysOf.get(street) ?? new Set()).add(day));
  for (const [street, own] of daysOf) {
    const days = [...own].sort((a, b) => a - b), key = String(days);
    if (!calendar.has(key)) calendar.set(key, { days, streets: [] });
    calendar.get(key).streets.push(street);
  }
  return [...calendar.values()];
}

class RoutesLayer extends Layer {
  #calendar;
  #markers;

  constructor(view, data, state) {
    const hasDays = data.days.length > 0;
    super(view, data, { route: null, hovered: null, day: null, byDay: hasDays, marked: null, position: null, backdrop: true, ...state });
    if (!hasDays) this.state.byDay = false;
    if (!data.days[this.state.day]) this.state.day = null;
    this.routes = data.routes.map((route, index) => {
      const drivenWith = (served) => new Set(route.streets.filter((street, step) => street >= 0 && route.served[step] === served));
      return { ...route, index, serving: drivenWith(1), passing: drivenWith(0) };
    });
    this.unserved = data.unserved.map((entry) => entry.street).filter((street) => street !== null);
    this.#calendar = hasDays ? calendarOf(this.routes) : [];
    this.addCanvas(LEVELS.routes, (canvas) => this.#paint(canvas));
    this.#markers = this.addCanvas(LEVELS.markers, (canvas) => {
      canvas.places(data.places);
      this.#paintPauses(canvas);
      this.#paintVehicle(canvas);
    });
  }

  get route() { return this.routes[this.state.route] ?? null; }
  shownRoutes() { return this.routes.filter(({ day }) => this.state.day === null || day === this.state.day); }
  chosenRoutes() { return this.route ? [this.route] : this.shownRoutes(); }
  colourOf(route) { return (this.state.byDay ? this.data.days[route.day] : route).colour; }
  framed() { return [...drivenBy(this.chosenRoutes()), ...(this.route ? [] : this.unserved)]; }

  // A route's vertices as driven, how far along each lies, and where each step starts among them.
  traceOf(route) {
    if (route.trace) return route.trace;
    const vertices = [], starts = [];
    route.streets.forEach((street, step) => {
      starts.push(Math.max(vertices.length - (street < 0 ? 1 : 0), 0));
      if (street >= 0) for (const i of this.streets.verticesOf(street, route.backwards[step])) vertices.push(i);
    });
    const along = this.streets.along(vertices);
    return (route.trace = { vertices, along, starts, length: along.at(-1) ?? 0 });
  }

  moveVehicle(position) {
    this.state.position = position;
    this.#markers.redraw();
  }

  get vehicle() {
    const found = this.#locateVehicle();
    return found && toLonLat(found.world);
  }

  tell(place) {
    const isNear = ([x, y]) => Math.hypot(x - place.screen[0], y - place.screen[1]) < 13;
    const pauses = this.#shownPauses().filter(({ kind, at }) => isNear(headOf(kind, this.view.project(at))));
    if (pauses.length) return this.view.popup(place, listing(null, pauses.map(({ route, words }) => [route.name, ...words].join(" · "))));
    const routes = this.chosenRoutes(), street = this.streetAt(place, drivenBy(routes));
    if (street !== null) this.view.popup(place, listing(this.data.names?.[street], passesAlong(street, routes)));
  }

  #showsCalendar() { return this.state.byDay && this.state.day === null; }

  #shownPauses() {
    const routes = !this.route && this.#showsCalendar() ? [] : this.chosenRoutes();
    return routes.flatMap((route) => route.pauses.map((pause) => ({ ...pause, route })));
  }

  #locateVehicle() {
    if (!this.route || this.state.position === null) return null;
    const { vertices, along, length } = this.traceOf(this.route);
    return length ? this.streets.locate(vertices, this.state.position, along) : null;
  }

  #paint(canvas) {
    const { state } = this, focus = this.route ?? this.routes[state.hovered];
    const pixels = this.streets.typicalLength * canvas.scale, width = clamp(Math.sqrt(pixels) / 1.8, 1, 4);
    if (state.backdrop) canvas.streets(this.streets.all, "#cfd2d4", Math.max(width / 2, 1));
    canvas.pen.globalAlpha = focus ? 0.16 : 1;
    const others = this.shownRoutes().filter((route) => route !== focus), lines = !this.#showsCalendar();
    if (!lines) this.#paintCalendar(canvas, width + 0.7);
    this.#paintRoutes(canvas, others, width, lines && !focus && pixels > 30, lines);
    canvas.pen.globalAlpha = focus ? 0.4 : 1;
    canvas.streets(this.unserved, "#d7191c", width + 0.5, [2, 2]);
    canvas.pen.globalAlpha = 1;
    if (focus) this.#paintRoutes(canvas, [focus], width + 0.7, true);
    if (state.marked !== null) canvas.streets([state.marked], "#d7191c", width + 4);
  }

  // A street with several days has a stripe for each.
  #paintCalendar(canvas, width) {
    for (const { days, streets } of this.#calendar) {
      const stripe = 2 * width + 1, rest = (rank) => (days.length - rank - 1) * stripe;
      days.forEach((day, rank) => canvas.streets(
        streets, this.data.days[day].colour, width, rank ? [0, rank * stripe, stripe, rest(rank)] : []));
    }
  }

  #paintRoutes(canvas, routes, width, arrows, lines = true) {
    for (const route of lines ? routes : []) canvas.streets(route.passing, this.colourOf(route), Math.max(width / 2, 1), [5, 4]);
    for (const route of lines ? routes : []) canvas.streets(route.serving, this.colourOf(route), width);
    for (const route of routes) {
      if (arrows) canvas.arrows(route.streets, (step) => route.backwards[step], 3 + width, this.colourOf(route));
      route.streets.forEach((street, step) => {
        if (street >= 0 || !route.served[step]) return;
        const { vertices, starts } = this.traceOf(route), at = vertices[starts[step]];
        if (at !== undefined) canvas.dot(canvas.x(at), canvas.y(at), 1.5 + width, this.colourOf(route));
      });
    }
  }

  // A ring in the route's colour, round a clock's hands for a wait and two bars for a break.
  #paintPauses(canvas) {
    const { pen } = canvas;
    for (const { kind, route, at } of this.#shownPauses()) {
      const foot = canvas.project(at), [x, y] = headOf(kind, foot);
      pen.beginPath();
      pen.moveTo(...foot);
      pen.lineTo(x, y);
      canvas.stroke("#111", 1.5);
      canvas.dot(x, y, 9, this.colourOf(route));
      canvas.dot(x, y, 5.5, "#fff");
      pen.beginPath();
      for (const [a, b, c, d] of kind === "wait" ? [[0, -4, 0, 0], [0, 0, 3, 1]] : [[-2, -3, -2, 3], [2, -3, 2, 3]]) {
        pen.moveTo(x + a, y + b);
        pen.lineTo(x + c, y + d);
      }
      canvas.stroke("#111", 1.8);
    }
  }

  // With a trail that shows where it has just been.
  #paintVehicle(canvas) {
    const found = this.#locateVehicle();
    if (!found) return;
    const { vertices, along, length } = this.traceOf(this.route), [x, y] = canvas.at(found.world);
    canvas.pen.beginPath();
    canvas.pen.moveTo(x, y);
    for (let i = found.index; i >= 0; i--) {
      canvas.pen.lineTo(canvas.x(vertices[i]), canvas.y(vertices[i]));
      if (this.state.position * length - along[i] > 5 * this.streets.typicalLength) break;
    }
    canvas.stroke("rgba(17, 17, 17, 0.7)", 4);
    canvas.dot(x, y, 7, "#111");
  }
}

export const drawRoutes = (view, data, state = {}) => new RoutesLayer(view, data, state);
