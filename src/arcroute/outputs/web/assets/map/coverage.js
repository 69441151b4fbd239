// What was done and missed, over the traces. drawCoverage(view, data) takes `page_data` of
// coverage/page.py, and gives a Layer (layer.js) with
//
//   state: { hidden: a Set of COVERAGE_KINDS; marked: streets in yellow }
//   toggle(kind, isShown), showStreet(name), showIncident(index)
//   tell(place) opens a popup on the street there
//
// coverageSample(kind) is a small canvas for a legend.

import { element } from "./dom.js";
import { Layer, LEVELS } from "./layer.js";
import { clamp } from "./mercator.js";
import { stroke } from "./overlay.js";

// The strokes of each thing, for a line width. Their patterns differ as well as their colours.
const STROKES = {
  done: (width) => [["#0072b2", width]],
  partly: (width) => [["#f5b83d", width + 2]],
  missed: (width) => [["#fff", width + 1], ["#d7191c", width + 1, [width + 1, 0.6 * width + 1]]],
  unknown: (width) => [["#3d454d", width + 1.6], ["#fff", Math.max(width - 0.6, 1)]],
  trace: () => [["#858d96", 1]],
  incidents: (width) => [["rgba(155, 77, 202, 0.4)", 2 * width + 7]],
};
export const COVERAGE_KINDS = Object.keys(STROKES);

export function coverageSample(kind) {
  const sample = element("canvas", "", { width: 56, height: 28, className: "map-sample" }), pen = sample.getContext("2d");
  const line = (end, style) => {
    pen.beginPath();
    pen.moveTo(3, 7);
    pen.lineTo(end, 7);
    stroke(pen, ...style);
  };
  pen.scale(2, 2);
  for (const style of STROKES[kind](3.5)) line(25, style);
  if (kind === "partly") line(13, STROKES.done(2.5)[0]);
  return sample;
}

class CoverageLayer extends Layer {
  #withStatus = {};
  #onStreet = new Map();

  constructor(view, data) {
    super(view, data, { hidden: new Set(), marked: [] });
    data.tasks.streets.forEach((street, task) => {
      (this.#withStatus[data.tasks.statuses[task]] ??= []).push(task);
      this.#onStreet.set(street, [...(this.#onStreet.get(street) ?? []), task]);
    });
    this.addCanvas(LEVELS.coverage, (canvas) => this.#paint(canvas));
  }

  framed() { return [...this.#onStreet.keys()]; }

  toggle(kind, isShown) {
    this.state.hidden[isShown ? "delete" : "add"](kind);
    this.redraw();
  }

  tell(place) {
    const street = this.streetAt(place);
    this.set({ marked: street === null ? [] : [street] });
    if (street !== null) this.#tellOf(street, place);
  }

  // What is left of it, or else all of it.
  showStreet(name) {
    const { names, tasks } = this.data, named = this.framed().filter((street) => names[street] === name);
    const left = named.filter((street) => this.#onStreet.get(street).some((task) => tasks.statuses[task] !== "done"));
    const marked = left.length ? left : named, middle = marked[marked.length >> 1];
    this.#mark(marked);
    if (marked.length === 1 || (name && marked.length)) this.#tellOf(middle, this.streets.middleOf(middle));
  }

  showIncident(index) {
    const [line, [kind, when, street, vehicle, length, time]] = this.data.incidents[index];
    this.#mark([line]);
    this.#popUp(this.streets.middleOf(line), street, [[`${kind}, ${length}`, [when, time, vehicle].filter((own) => own !== "-")]]);
  }

  #mark(marked) {
    this.view.closePopup();
    this.set({ marked });
    this.fit(marked);
  }

  #paint(canvas) {
    const { data, state: { hidden, marked } } = this, { tasks, stretches } = data;
    const width = clamp(Math.sqrt(this.streets.typicalLength * canvas.scale) / 2, 1.2, 4.5);
    const strokes = (kind) => (hidden.has(kind) ? [] : STROKES[kind](width));
    const paint = (own, lines, style) => canvas.beside(lines, (i) => tasks.slots[own[i]] * (1.4 * width + 0.5), ...style);
    // A gap must not look like a path that was driven.
    const incidents = (areGaps) => data.incidents.filter(([, [kind]]) => (kind === "gap") === areGaps).map(([line]) => line);
    canvas.streets(marked, "#fff04d", 3 * width + 10);
    canvas.streets(this.streets.all, "#cfd2d4", Math.max(width / 2, 1));
    for (const style of strokes("incidents")) {
      canvas.streets(incidents(false), ...style);
      canvas.streets(incidents(true), "#9b4dca", 1.5, [2, 5]);
    }
    // One long path that crosses itself is slow to stroke.
    for (const style of strokes("trace")) for (const line of data.traces) canvas.streets([line], ...style);
    for (const status of ["done", "unknown", "partly", "missed"]) {
      const own = this.#withStatus[status] ?? [];
      for (const style of strokes(status)) paint(own, own.map((task) => tasks.streets[task]), style);
    }
    if (!hidden.has("partly")) paint(stretches.tasks, stretches.lines, ["#0072b2", Math.max(width - 1, 1)]);
  }

  // Of one task: how it stands, and its passes with the latest first.
  #answer(task) {
    const { tasks, passes, moments, vehicles } = this.data, lines = [], doneAt = moments[this.data.doneAt[task]];
    for (let i = passes.firsts[task + 1] - 1; i >= passes.firsts[task]; i--) {
      lines.push([moments[passes.moments[i]] || "time not recorded", vehicles[passes.vehicles[i]]].filter(Boolean).join(" · "));
    }
    if (passes.counts[task] > lines.length) lines.push(`and ${passes.counts[task] - lines.length} earlier`);
    const state = {
      done: doneAt ? `Done, ${doneAt}` : "Done", partly: `Partly done, ${tasks.covered[task]}`,
      missed: "Missed", unknown: "Unknown, in a gap of the trace",
    }[tasks.statuses[task]];
    return [tasks.labels[task] ? `${state} (${tasks.labels[task]})` : state, lines];
  }

  #tellOf(street, at) {
    const parts = this.#onStreet.get(street)?.map((task) => this.#answer(task)) ?? [["Not among the streets to serve", []]];
    this.#popUp(at, this.data.names[street] || this.data.unnamed, parts);
  }

  #popUp(at, title, parts) {
    const content = element("section", "", { className: "map-answer" });
    content.append(element("b", title));
    for (const [heading, lines] of parts) content.appendChild(element("div", heading)).append(...lines.map((line) => element("small", line)));
    this.view.popup(at, content);
  }
}

export const drawCoverage = (view, data) => new CoverageLayer(view, data);
