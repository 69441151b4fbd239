// Puts the steps together. A step has a `title`, its `parts`, `update(state)`, and perhaps:
// `isOpen(state)`; `needsMap()`, before any streets are open; `layers`, the drawings that it would show,
// best first; `click(place)`; and `dropRole`, as what a dropped file is first tried.

import { act, keepUp, server, upload } from "./api.js";
import { onDrop } from "./dropping.js";
import { fieldOf, updateFields } from "./fields.js";
import { show, stage, view } from "./stage.js";
import { editStep } from "./steps/edit.js";
import { handOverStep } from "./steps/hand-over.js";
import { openStep } from "./steps/open.js";
import { solveStep } from "./steps/solve.js";
import { streetsStep } from "./steps/streets.js";
import { workStep } from "./steps/work.js";
import { putDown, tools } from "./tools.js";
import { byId, fill, make } from "./widgets.js";

const TRACE = /\.(gpx|fit|tcx)(\.gz)?$/i, JOB = /\.toml$|^job\b.*\.zip$|\.(osm|pbf)$/i;
let steps = null, shown = null, streetsKey;

const isOpen = (step) => step.isOpen?.(server.state) ?? server.state.network !== null;
const wanted = () => location.hash.slice(1) || (server.state.layers.routes ? "edit" : "streets");

function go(name, focused) {
  putDown();
  history.replaceState(null, "", `#${name}`);
  render();
  (focused ?? shown.panel.firstChild).focus();
}

const stepOf = (option) => Object.values(steps).find((step) => step.panel.contains(fieldOf(option)?.node ?? null));

function goToField(option) {
  const node = fieldOf(option)?.node;
  node?.closest("details")?.setAttribute("open", "");
  go(stepOf(option)?.name ?? "streets", node?.querySelector("input, select, textarea"));
}

function build() {
  // The work comes last, as it takes every option that has no other place.
  const [streets, solve, handOver] = [streetsStep(go, goToField), solveStep(go, goToField), handOverStep(go)];
  steps = { open: openStep(go), streets, work: workStep(go), solve, edit: editStep(go), "hand-over": handOver };
  Object.entries(steps).forEach(([name, step], index) => {
    step.name = name;
    step.tab = make("button", { type: "button", id: `to-${name}`, onclick: () => go(name) }, make("b", {}, `${index + 1}`), step.title);
    step.panel = make("section", { id: name, hidden: true }, make("h2", { tabIndex: -1 }, step.heading), ...step.parts);
  });
  fill(byId("steps"), Object.values(steps).map(({ tab }) => tab));
  fill(byId("panel"), Object.values(steps).map(({ panel }) => panel));
}

function render() {
  const { state } = server;
  if (!steps) build();
  const isOther = streetsKey !== undefined && streetsKey !== state.streetsKey;
  streetsKey = state.streetsKey;
  if (isOther) {
    history.replaceState(null, "", "#streets");
    putDown();
  }
  const step = [steps[wanted()], steps.solve, steps.open].find((own) => own && isOpen(own));
  if (step !== shown) {
    stage.layer?.highlight([]);
    view.closePopup();
    byId("panel").scrollTop = 0;
  }
  shown = step;

  const wrong = Object.keys(state.errors).map((option) => stepOf(option) ?? (option ? null : steps.streets));
  for (const own of Object.values(steps)) {
    own.panel.hidden = own !== step;
    own.tab.disabled = !isOpen(own);
    own.tab.ariaCurrent = own === step ? "step" : null;
    own.tab.classList.toggle("wrong", wrong.includes(own));
  }
  for (const name of ["undo", "redo"]) {
    byId(name).disabled = !state[name] || Boolean(state.activity);
    byId(name).title = state[name] ? `${name === "undo" ? "Undo" : "Redo"} ${state[name]}` : "";
  }
  byId("welcome").hidden = state.network !== null || step.needsMap();
  byId("name").textContent = state.network ?? "";
  document.title = [state.network, "arcroute"].filter(Boolean).join(" · ");
  show((step.layers ?? ["network"]).find((kind) => state.layers[kind]), render);
  updateFields();
  step.update(state);
}

byId("undo").onclick = () => act("undo");
byId("redo").onclick = () => act("redo");
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if ((key !== "z" && key !== "y") || event.target.matches("textarea, input:not([type=checkbox])")) return;
  event.preventDefault();
  byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
});

onDrop(async (files) => {
  const role = files.some(([name]) => JOB.test(name)) ? "streets"
    : files.some(([name]) => TRACE.test(name)) ? "traces" : shown.dropRole ?? "streets";
  const before = server.state;
  if (!await upload(files, role, true) || server.state.streetsKey !== before.streetsKey) return;
  // The server may have found it to be something else.
  const option = ["area", "demand_points"].find((name) => server.state.options[name] !== before.options[name]);
  if (server.state.traces.length > before.traces.length) go("hand-over", byId("traces"));
  else if (option) goToField(option);
  else go(server.state.layers.routes ? "edit" : "streets");
});
view.on("click", (place) => tools.name || (stage.layer && shown.click?.(place)));
tools.onChange = () => shown?.update(server.state);
server.onChange = render;
keepUp();
