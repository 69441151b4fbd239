// Step 5: moving streets to other routes and days, and locking routes.

import { act, announce, server, upload } from "../api.js";
import { stage } from "../stage.js";
import { drawLasso, putDown, tools } from "../tools.js";
import { box, button, counted, fileButton, folded, make, options, refill, streetFinder, text } from "../widgets.js";
import { notices, routeRow, routesLayer } from "./routes.js";

export function editStep(go) {
  const selected = new Set();
  let selectedIn = null;
  const refresh = () => update(server.state);
  const free = () => stage.layer.shownRoutes().filter(({ index }) => !server.state.locked.includes(index));
  const movable = () => new Set([...free().flatMap((route) => [...route.serving]), ...stage.layer.unserved]);

  function select(streets) {
    const allowed = movable();
    for (const street of streets) if (allowed.has(street)) selected.add(street);
    refresh();
  }

  function clear() {
    selected.clear();
    refresh();
  }

  // Where two routes serve a street's two sides, one that stands out gives up only its own.
  async function move() {
    const { route, data } = stage.layer, [kind, number] = target.value.split(" "), streets = [...selected];
    const isOwn = route && streets.every((street) => route.serving.has(street));
    const among = (isOwn ? [route] : free()).map(({ index }) => index);
    const body = { streets: streets.map((street) => data.links[street]), among, [kind]: Number(number), revision: stage.revision };
    const words = `Moved ${counted(streets.length, "street section")} to ${target.selectedOptions[0].text.replace("A new", "a new")}.`;
    if (await act("move", body, "Ordering the routes again")) announce(words);
  }

  function targets({ routes, data }) {
    const open = routes.filter(({ index }) => !server.state.locked.includes(index));
    return [
      ...data.days.map(({ name }, day) => [`day ${day}`, `${name}, its best route`]),
      ...open.map(({ index, name }) => [`route ${index}`, name]),
      [`route ${routes.length}`, "A new route"],
    ];
  }

  function row(route) {
    const lock = make("input", { type: "checkbox", checked: server.state.locked.includes(route.index), "aria-label": `Lock ${route.name}`, "data-key": `lock ${route.index}` });
    lock.onchange = () => act("lock", { route: route.index, locked: lock.checked, revision: stage.revision });
    return routeRow(route, refresh, make("label", {}, lock, "Lock"));
  }

  const lasso = button("Lasso", () => (tools.name ? putDown() : drawLasso("lasso", (ring) => select(stage.layer.streets.streetsInside(ring)))), { id: "tool-lasso" });
  const count = make("span", { id: "selected", role: "status" }), clearing = button("Clear", clear);
  const target = make("select", { id: "target", "aria-label": "Where to move them" }), moving = button("Move", move, { id: "move", className: "main" });
  const finder = streetFinder("Select a street by name", () => routesLayer()?.data.names ?? [], (streets) => {
    stage.layer.fit(streets);
    select(streets);
  });
  const controls = make("fieldset", { className: "stack" }, finder, box("row", lasso, clearing, count), box("row", "Move to", target, moving));
  const day = make("select", { "aria-label": "The day to show" });
  day.onchange = () => {
    const chosen = day.value === "" ? null : Number(day.value);
    stage.layer.set({ day: chosen, byDay: chosen === null, route: null });
    clear();
  };
  const problems = make("div", { id: "faults", className: "stack", "aria-live": "polite" });
  const summary = text("", "soft"), routes = make("ul", { id: "routes", className: "list" });
  const again = button("Solve the rest", async () => await act("solve") && go("solve"), { id: "again" });

  function update(state) {
    const layer = routesLayer();
    if (selectedIn !== stage.key) selected.clear();
    selectedIn = stage.key;
    if (!layer) return;
    controls.disabled = state.isStale || !state.isRead || Boolean(state.activity);
    const allowed = selected.size && movable();
    for (const street of selected) if (!allowed.has(street)) selected.delete(street);
    layer.highlight(selected, "#ffc400");
    lasso.ariaPressed = tools.name === "lasso";
    count.textContent = selected.size ? `${counted(selected.size, "street section")} selected` : "Nothing selected";
    clearing.disabled = moving.disabled = !selected.size;
    refill(target, targets(layer), () => options(targets(layer)));
    const days = [["", "All days"], ...layer.data.days.map(({ name }, index) => [index, name])];
    refill(day, days, () => options(days));
    Object.assign(day, { hidden: days.length < 2, value: layer.state.day ?? "" });
    summary.textContent = layer.data.summary.join(" · ");
    again.textContent = state.locked.length ? "Solve the rest" : "Improve all routes";
    again.disabled = !state.isRead || Boolean(state.activity);
    refill(problems, [state.revision, stage.key], () => notices(state));
    refill(routes, [state.revision, stage.key, layer.state.route, layer.state.day], () => layer.shownRoutes().map(row));
  }

  return {
    title: "Edit",
    heading: "Edit the routes",
    isOpen: (state) => Boolean(state.layers.routes),
    layers: ["routes"],
    dropRole: "plan",
    update,
    click(place) {
      const street = routesLayer() && !controls.disabled ? stage.layer.streetAt(place, movable()) : null;
      if (street === null) routesLayer()?.tell(place);
      else if (selected.delete(street)) refresh();
      else select([street]);
    },
    parts: [
      text("Click streets on the map, or draw round them, and move them. Lock a route to keep it as it is.", "soft"),
      controls, problems, summary, day, routes,
      folded("Edit in a GIS", text("Download the layers in step 6, change their “route” column, and open the file here.", "soft"),
        ...fileButton("Open an edited layer or a plan…", (files) => upload(files, "plan"))),
      box("foot row", again, button("Next: hand over", () => go("hand-over"), { className: "main" })),
    ],
  };
}
