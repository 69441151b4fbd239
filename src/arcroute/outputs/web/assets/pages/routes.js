// The list of routes, the directions and the player.

import { element } from "../map/dom.js";
import { when } from "../map/popups.js";
import { drawRoutes } from "../map/routes.js";
import { lastUpTo } from "../map/streets.js";
import { byId, data, fill, row, view } from "./page.js";
import { sheetsOf } from "./print.js";

const STREETS_A_SECOND = 4;
const SIGNS = { dump: "▲", wait: "◷", break: "‖" };
const layer = drawRoutes(view, data), { state } = layer;
let playing = null;

function select(route) {
  pause();
  view.closePopup();
  layer.set({ route: route?.index ?? null, hovered: null, marked: null, position: 0 });
  document.body.classList.toggle("on-route", route !== null);
  byId("overview").hidden = route !== null;
  byId("player").hidden = byId("directions").hidden = route === null;
  if (route === null) return layer.fit();

  byId("route-name").textContent = route.name;
  byId("route-summary").textContent = route.summary.join(" · ");
  const { along, starts, length } = layer.traceOf(route);
  fill(byId("directions"), route.directions.map((move, index) => {
    return row(
      move.text, SIGNS[move.action] ?? move.size,
      [move.clock, !SIGNS[move.action] && move.action].filter(Boolean).join(" · "),
      SIGNS[move.action] ? "#111" : move.action === "serve" && layer.colourOf(route),
      () => {
        pause();
        moveTo(along[starts[move.step]] / length || 0, index);
        if (layer.vehicle) view.setView(layer.vehicle, Math.max(view.zoom, data.geographic ? 17 : 0));
      });
  }));
  layer.fit();
  moveTo(0, 0);
}

// Several directions may share a place, as a wait does with what follows. `chosen` names one.
function moveTo(position, chosen) {
  const route = layer.route, { along, starts, length } = layer.traceOf(route);
  byId("slider").value = position;
  layer.moveVehicle(position);
  const step = lastUpTo(starts.length, (i) => along[starts[i]], (position + 1e-9) * length);
  byId("clock").value = route.directions[chosen]?.clock ?? (route.clocks
    ? when(route, position < 1 ? route.clocks[step] : route.duration)
    : `${Math.round(100 * position)}%`);

  const list = byId("directions");
  const item = list.children[chosen ?? lastUpTo(route.directions.length, (i) => route.directions[i].step, step)];
  if (!item || item.firstChild.hasAttribute("aria-current")) return;
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  item.firstChild.setAttribute("aria-current", "step");
  item.scrollIntoView({ block: "nearest" });
}

function play() {
  const seconds = Math.max(layer.route.streets.length / STREETS_A_SECOND, 5);
  let before = null;
  if (state.position >= 1) moveTo(0);
  byId("play").textContent = "Pause";
  playing = requestAnimationFrame(function advance(now) {
    moveTo(Math.min(state.position + (now - (before ?? now)) / 1000 / seconds, 1));
    before = now;
    if (layer.vehicle && !view.shows(layer.vehicle)) view.setView(layer.vehicle);
    if (state.position < 1) playing = requestAnimationFrame(advance);
    else pause();
  });
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  byId("play").textContent = "Play";
}

function routeRow(route) {
  const [size, ...rest] = route.summary;
  const item = row(route.name, size, rest.join(" · "), layer.colourOf(route), () => select(route));
  for (const [type, hovered] of [["pointerenter", route.index], ["pointerleave", null]]) {
    item.addEventListener(type, (event) => {
      if (event.pointerType !== "mouse" || layer.route) return;
      layer.set({ hovered });
    });
  }
  return item;
}

function dayRows(day, index) {
  if (state.day !== null && state.day !== index) return [];
  const heading = Object.assign(element("li"), { className: "day" });
  heading.append(element("b", day.name), " ", element("small", day.summary.join(" · ")));
  return [heading, ...layer.routes.filter((route) => route.day === index).map(routeRow)];
}

function choose(day, byDay) {
  view.closePopup();
  layer.set({ day, byDay, hovered: null });
  fill(byId("routes"), data.days.length ? data.days.flatMap(dayRows) : layer.routes.map(routeRow));
  [...byId("days").children].forEach((chip, place) => chip.setAttribute("aria-pressed", place === (day ?? -1) + 1));
  byId("colouring").value = byDay ? "day" : "route";
  byId("days").classList.toggle("coloured", byDay);
}

// One day's routes would all be alike in that day's colour, so each choice starts with the colours that tell most.
function dayChip({ name, colour }, day) {
  const chip = element("button", name);
  if (colour) chip.style.setProperty("--colour", colour);
  chip.addEventListener("click", () => {
    choose(day, day === null);
    layer.fit();
  });
  return chip;
}

byId("summary").textContent = data.summary.join(" · ");
fill(byId("facts"), data.notes.map((line) => element("p", line)));
for (const [kind, points] of Object.entries(data.places)) byId(`${kind}-key`).hidden = !points.length;
for (const kind of ["wait", "break"]) {
  byId(`${kind}-key`).hidden = !layer.routes.some((route) => route.pauses.some((own) => own.kind === kind));
}
byId("calendar").hidden = !data.days.length;
fill(byId("days"), [dayChip({ name: "All" }, null), ...data.days.map(dayChip)]);
byId("colouring").addEventListener("change", (event) => choose(state.day, event.target.value === "day"));
choose(null, state.byDay);

byId("unserved").hidden = byId("unserved-key").hidden = !data.unserved.length;
byId("unserved").firstChild.textContent = `${data.unserved.length} not served`;
fill(byId("unserved").lastChild, data.unserved.map((entry) => row(entry.name, "", entry.reason, "#d7191c", () => {
  layer.set({ marked: entry.street });
  if (entry.street !== null) layer.fit([entry.street]);
})));

byId("back").addEventListener("click", () => select(null));
byId("play").addEventListener("click", () => (playing === null ? play() : pause()));
byId("slider").addEventListener("input", (event) => {
  pause();
  moveTo(Number(event.target.value));
});
view.on("click", (place) => layer.tell(place));
view.onPaper({
  before() {
    pause();
    fill(byId("sheets"), sheetsOf(layer));
  },
  frame: () => layer.fit(),
  after: () => fill(byId("sheets"), []),
});
layer.fit();
