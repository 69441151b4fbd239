// What drawNetwork, drawRoutes and drawCoverage all return. A layer listens to nothing: its owner does.
//
//   data, streets (see streets.js), state
//   set(changes) changes the state and draws again; redraw() only draws
//   fit(streets) brings them into view, or else what the state shows
//   streetAt(place, among) is the street within a finger's reach, or null
//   highlight(streets, colour) marks those, in place of any before, without drawing the rest again
//   remove()

import { StreetCanvas } from "./canvas.js";
import { clamp } from "./mercator.js";
import { Streets } from "./streets.js";

const REACH = 14;
export const LEVELS = { network: 1, routes: 2, coverage: 3, highlight: 4, markers: 5 };

export class Layer {
  #canvases = new Set();
  #highlight = null;

  constructor(view, data, state) {
    Object.assign(this, { view, data, state, streets: new Streets(data) });
  }

  addCanvas(level, paint) {
    const canvas = new StreetCanvas(this.view, this.streets, paint, level);
    this.#canvases.add(canvas);
    return canvas;
  }

  set(changes) {
    Object.assign(this.state, changes);
    this.redraw();
  }

  redraw() { for (const canvas of this.#canvases) canvas.redraw(); }
  remove() { for (const canvas of this.#canvases) canvas.remove(); }

  // The streets that fit() shows.
  framed() { return []; }

  fit(streets = this.framed()) {
    const corners = this.streets.cornersOf(streets);
    this.view.fit(corners.length ? corners : this.streets.cornersOf(this.streets.all));
  }

  streetAt({ world }, among) { return this.streets.nearestStreet(world, REACH / this.view.scale, among); }

  highlight(streets, colour = "#1d232a") {
    const chosen = [...streets];
    this.#highlight?.remove();
    this.#canvases.delete(this.#highlight);
    this.#highlight = null;
    if (!chosen.length) return;
    this.#highlight = this.addCanvas(LEVELS.highlight, (canvas) => {
      canvas.streets(chosen, colour, clamp(Math.sqrt(this.streets.typicalLength * canvas.scale) * 1.3, 4, 11));
    });
    this.#highlight.element.style.opacity = 0.45;
  }
}
