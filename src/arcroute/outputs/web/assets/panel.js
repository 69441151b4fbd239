// The list of routes, the directions and the player.

const STREETS_A_SECOND = 4;
const SIGNS = { dump: "▲", wait: "◷", break: "‖" };
let playing = null;

function showAll() {
  const streets = new Set([...shownRoutes().flatMap((route) => [...route.serving, ...route.passing]), ...unservedStreets]);
  show(streets.size ? [...streets].flatMap((street) => verticesOf(street)) : [...xs.keys()]);
}

function select(route) {
  pause();
  map.closePopup();
  Object.assign(view, { route, hovered: null, marked: null, position: 0 });
  document.body.classList.toggle("on-route", route !== null);
  byId("overview").hidden = route !== null;
  byId("player").hidden = byId("directions").hidden = route === null;
  if (route === null) return showAll();

  byId("route-name").textContent = route.name;
  byId("route-summary").textContent = route.summary.join(" · ");
  const { vertices, along, starts, length } = traceOf(route);
  fill(byId("directions"), route.directions.map((move, index) => {
    return row(
      move.text, SIGNS[move.action] ?? move.size,
      [move.clock, !SIGNS[move.action] && move.action].filter(Boolean).join(" · "),
      SIGNS[move.action] ? "#111" : move.action === "serve" && colourOf(route),
      () => {
        pause();
        moveTo(along[starts[move.step]] / length || 0, index);
        if (view.vehicle) map.setView(view.vehicle, Math.max(map.getZoom(), plan.geographic ? 17 : 0));
      });
  }));
  show(vertices);
  moveTo(0, 0);
}

// Several directions may share a place, as a wait does with what follows. `chosen` names one.
function moveTo(position, chosen) {
  const route = view.route, { along, starts, length } = traceOf(route);
  byId("slider").value = view.position = position;
  vehicleCanvas.redraw();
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
  const seconds = Math.max(view.route.streets.length / STREETS_A_SECOND, 5);
  let before = null;
  if (view.position >= 1) moveTo(0);
  byId("play").textContent = "Pause";
  playing = requestAnimationFrame(function advance(now) {
    moveTo(Math.min(view.position + (now - (before ?? now)) / 1000 / seconds, 1));
    before = now;
    if (view.vehicle && !map.getBounds().contains(view.vehicle)) map.panTo(view.vehicle, { animate: false });
    if (view.position < 1) playing = requestAnimationFrame(advance);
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
  const item = row(route.name, size, rest.join(" · "), colourOf(route), () => select(route));
  for (const [type, hovered] of [["pointerenter", route], ["pointerleave", null]]) {
    item.addEventListener(type, (event) => {
      if (event.pointerType !== "mouse" || view.route) return;
      view.hovered = hovered;
      streetCanvas.redraw();
    });
  }
  return item;
}

function dayRows(day, index) {
  if (view.day !== null && view.day !== index) return [];
  const heading = Object.assign(element("li"), { className: "day" });
  heading.append(element("b", day.name), " ", element("small", day.summary.join(" · ")));
  return [heading, ...plan.routes.filter((route) => route.day === index).map(routeRow)];
}

function choose(day, byDay) {
  map.closePopup();
  Object.assign(view, { day, byDay, hovered: null });
  fill(byId("routes"), plan.days.length ? plan.days.flatMap(dayRows) : plan.routes.map(routeRow));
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
    showAll();
  });
  return chip;
}

byId("summary").textContent = plan.summary.join(" · ");
fill(byId("facts"), plan.notes.map((line) => element("p", line)));
for (const [kind, points] of Object.entries(plan.places)) byId(`${kind}-key`).hidden = !points.length;
for (const kind of ["wait", "break"]) {
  byId(`${kind}-key`).hidden = !plan.routes.some((route) => route.pauses.some((own) => own.kind === kind));
}
byId("calendar").hidden = !plan.days.length;
fill(byId("days"), [dayChip({ name: "All" }, null), ...plan.days.map(dayChip)]);
byId("colouring").addEventListener("change", (event) => {
  choose(view.day, event.target.value === "day");
  for (const canvas of canvases) canvas.redraw();
});
choose(null, view.byDay);

byId("unserved").hidden = byId("unserved-key").hidden = !plan.unserved.length;
byId("unserved").firstChild.textContent = `${plan.unserved.length} not served`;
fill(byId("unserved").lastChild, plan.unserved.map((entry) => row(entry.name, "", entry.reason, "#d7191c", () => {
  view.marked = entry.street;
  if (entry.street !== null) show(verticesOf(entry.street));
})));

byId("back").addEventListener("click", () => select(null));
byId("play").addEventListener("click", () => (playing === null ? play() : pause()));
byId("slider").addEventListener("input", (event) => {
  pause();
  moveTo(Number(event.target.value));
});
showAll();
