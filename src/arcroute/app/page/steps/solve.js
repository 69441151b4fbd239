// Step 4: the search, with its routes and its proven gap as they improve.

import { act, inWords, server, setOptions } from "../api.js";
import { field, wrongField } from "../fields.js";
import { stage } from "../stage.js";
import { box, button, fill, make, refill, text } from "../widgets.js";
import { notices, routeRow, routesLayer } from "./routes.js";

const WIDTH = 360, HEIGHT = 110, MARGIN = 16;
const TIME_LIMIT = { name: "time_limit", label: "Time to search", kind: "text", empty: "up to a minute", help: "such as 30s or 10min. A large town gains from more" };

function svg(tag, attributes, ...children) {
  const own = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const pair of Object.entries(attributes)) own.setAttribute(...pair);
  own.append(...children);
  return own;
}

// A moment is [seconds, cost, bound, gap].
function chart(moments) {
  const values = moments.flatMap((moment) => moment.slice(1, 3)).filter((value) => value !== null);
  const [low, high, last] = [Math.min(...values), Math.max(...values), moments.at(-1)[0]];
  const y = (value) => MARGIN + ((HEIGHT - 2 * MARGIN) * (high - value)) / (high - low || 1);
  const lines = [[1, "#005f96", "best plan", 11], [2, "#9a6700", "no plan can beat this", HEIGHT - 2]].flatMap(([column, colour, words, height]) => {
    const own = moments.filter((moment) => moment[column] !== null);
    return own.length ? [
      svg("polyline", { stroke: colour, points: own.map((moment) => `${(WIDTH * moment[0]) / (last || 1)},${y(moment[column])}`).join(" ") }),
      svg("text", { x: WIDTH, y: height, fill: colour, "text-anchor": "end" }, words),
    ] : [];
  });
  return svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The cost and its bound over time" }, ...lines);
}

function progress({ moments, stopping }) {
  const [seconds = 0, , , gap = null] = moments.at(-1) ?? [];
  const figure = gap === null ? "Looking for a first plan" : `At most ${(Math.ceil(1000 * gap) / 10).toFixed(1)}% above the best possible`;
  return [text(figure, "figure"), text(stopping ? "Finishing…" : `Searching, ${Math.round(seconds)} s so far`, "soft"), moments.length > 1 && chart(moments)];
}

export function solveStep(go, goToField) {
  const start = button("Solve", () => act("solve", { afresh: true }), { id: "start" });
  const improve = button("Improve this plan", () => act("solve"), { id: "improve" });
  const stop = button("Stop and keep the best", () => act("stop"), { id: "stop", className: "main" });
  const status = box("stack"), problems = box("stack"), summary = make("p", { id: "summary", role: "status" }), routes = make("ul", { className: "list" });
  const rest = make("p", { className: "notice" }, "Only what the GPS traces have not done is planned. ", button("Plan everything", () => setOptions({ done: null }), { className: "link" }));
  const foot = box("foot row", button("Edit the routes", () => go("edit")), button("Next: hand over", () => go("hand-over"), { className: "main" }));

  function update(state) {
    const isSolving = state.activity?.kind === "solve", hasPlan = Boolean(state.layers.routes), layer = routesLayer();
    const hadFocus = [start, improve, stop].includes(document.activeElement);
    start.textContent = state.locked.length ? "Solve the rest again" : hasPlan ? "Solve again" : "Solve";
    start.className = !hasPlan || state.isStale ? "main" : "";
    start.hidden = isSolving;
    improve.hidden = isSolving || !hasPlan || state.locked.length > 0;
    stop.hidden = !isSolving;
    rest.hidden = isSolving || !state.options.done;
    foot.hidden = isSolving || !hasPlan;
    start.disabled = improve.disabled = !state.isRead;
    if (hadFocus && (document.activeElement.hidden || document.activeElement === document.body)) (isSolving ? stop : start).focus();

    fill(status, isSolving ? progress(state.activity) : []);
    const errors = state.isRead ? [] : Object.entries(state.errors), failure = !isSolving && state.failure;
    refill(problems, [state.revision, isSolving, stage.key, failure], () => [
      failure && text(inWords(failure), "notice error"), ...errors.map((own) => wrongField(own, goToField)), ...(isSolving ? [] : notices(state))]);
    summary.textContent = [layer?.data.summary.filter((words) => !isSolving || !/optim/.test(words)).join(" · "), ...(layer?.data.notes ?? [])].filter(Boolean).join("\n");
    summary.className = "lines";
    summary.ariaLive = isSolving ? "off" : "polite";
    refill(routes, [stage.key, layer?.state.route], () => layer?.routes.map((route) => routeRow(route, () => update(server.state))) ?? []);
  }

  return {
    title: "Solve",
    heading: "Find the routes",
    layers: ["routes", "network"],
    update,
    click: (place) => routesLayer()?.tell(place),
    parts: [rest, field(TIME_LIMIT), box("row", start, improve, stop), status, problems, summary, routes, foot],
  };
}
