// The list of routes, the directions and the player.

const STREETS_A_SECOND = 4;
let playing = null;

function showAll() {
  const used = plan.routes.flatMap((route) => traceOf(route).vertices);
  show(used.length ? used : [...xs.keys()]);
}

function select(route) {
  pause();
  Object.assign(view, { route, hovered: null, marked: null, position: 0 });
  document.body.classList.toggle("on-route", route !== null);
  byId("overview").hidden = route !== null;
  byId("player").hidden = byId("directions").hidden = route === null;
  if (route === null) return showAll();

  byId("route-name").textContent = route.name;
  byId("route-summary").textContent = route.summary.join(" · ");
  const { vertices, along, starts, length } = traceOf(route);
  fill(byId("directions"), route.directions.map((move) => row(
    move.street, move.action === "dump" ? "▲" : move.size,
    [move.clock, move.manoeuvre, move.action !== "dump" && move.action].filter(Boolean).join(" · "),
    { serve: route.colour, dump: "#111" }[move.action],
    () => {
      pause();
      moveTo(along[starts[move.step]] / length || 0);
      if (view.vehicle) map.setView(view.vehicle, Math.max(map.getZoom(), plan.geographic ? 17 : 0));
    })));
  show(vertices);
  moveTo(0);
}

function moveTo(position) {
  const route = view.route, { along, starts, length } = traceOf(route);
  byId("slider").value = view.position = position;
  vehicleCanvas.redraw();
  const step = lastUpTo(starts.length, (i) => along[starts[i]], (position + 1e-9) * length);
  const seconds = route.times?.slice(0, position < 1 ? step : undefined).reduce((a, b) => a + b, 0);
  const minutes = Math.round(seconds / 60);
  byId("clock").value = route.times
    ? `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`
    : `${Math.round(100 * position)}%`;

  const list = byId("directions");
  const item = list.children[lastUpTo(route.directions.length, (i) => route.directions[i].step, step)];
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

byId("summary").textContent = plan.summary.join(" · ");
fill(byId("priorities"), plan.priorities.map((line) => element("p", line)));
for (const [kind, points] of Object.entries(plan.places)) byId(`${kind}-key`).hidden = !points.length;
fill(byId("routes"), plan.routes.map((route) => {
  const [size, ...rest] = route.summary;
  const item = row(route.name, size, rest.join(" · "), route.colour, () => select(route));
  for (const [type, hovered] of [["pointerenter", route], ["pointerleave", null]]) {
    item.addEventListener(type, (event) => {
      if (event.pointerType !== "mouse" || view.route) return;
      view.hovered = hovered;
      streetCanvas.redraw();
    });
  }
  return item;
}));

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
