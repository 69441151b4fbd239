// An Overlay that paints Streets. A style is a colour, a width and perhaps dashes.

import { Overlay } from "./overlay.js";

// Measured in Chromium: a path for each street is several times slower than one for many, and so
// are round ends, and lines a little wider than a pixel. One path for all is no quicker.
const STREETS_A_PATH = 64, CROWD = 15_000;
const PLACES = [["end", 16, 0, 6], ["start", 4, 0.5, 9], ["dump", 3, -0.75, 11]];

export class StreetCanvas extends Overlay {
  // Lines below this width are drawn a pixel wide: more of them, where a crowd of streets is in view.
  #hairline;

  constructor(view, geometry, paint, level) {
    super(view, () => {
      this.#hairline = null;
      paint(this);
    }, level);
    this.geometry = geometry;
  }

  x(vertex) { return this.geometry.xs[vertex] * this.scale - this.origin[0]; }
  y(vertex) { return this.geometry.ys[vertex] * this.scale - this.origin[1]; }

  shows(street) {
    const { offsets } = this.geometry;
    let sides = 15;
    for (let i = offsets[street]; sides && i < offsets[street + 1]; i++) {
      const x = this.x(i), y = this.y(i);
      sides &= (x < 0) | ((x > this.size[0]) << 1) | ((y < 0) << 2) | ((y > this.size[1]) << 3);
    }
    return !sides;
  }

  // `trace(first vertex, last vertex, index)` adds one street to the path.
  #strokeEach(streets, [colour, width, dashes], trace) {
    const { pen, geometry: { offsets } } = this;
    let index = -1, count = 0;
    pen.beginPath();
    this.#hairline ??= this.geometry.all.filter((street) => this.shows(street)).length > CROWD ? 2 : 1.3;
    pen.save();
    this.stroke(colour, width, dashes);
    if (width < this.#hairline) Object.assign(pen, { lineWidth: 1, lineCap: "butt", lineJoin: "bevel" });
    for (const street of streets) {
      index++;
      if (!this.shows(street)) continue;
      trace(offsets[street], offsets[street + 1] - 1, index);
      if (++count % STREETS_A_PATH) continue;
      pen.stroke();
      pen.beginPath();
    }
    pen.stroke();
    pen.restore();
  }

  streets(streets, ...style) {
    this.#strokeEach(streets, style, (first, last) => {
      let x = this.x(first), y = this.y(first);
      this.pen.moveTo(x, y);
      for (let i = first + 1; i <= last; i++) {
        if (i < last && Math.abs(this.x(i) - x) + Math.abs(this.y(i) - y) < 2) continue;
        this.pen.lineTo((x = this.x(i)), (y = this.y(i)));
      }
    });
  }

  // Each is moved to its right by `pixelsOf(its index)`.
  beside(streets, pixelsOf, ...style) {
    const { xs, ys } = this.geometry;
    this.#strokeEach(streets, style, (first, last, index) => {
      const pixels = pixelsOf(index);
      for (let i = first; i <= last; i++) {
        const a = Math.max(i - 1, first), b = Math.min(i + 1, last), share = pixels / (this.geometry.apart(a, b) || 1);
        this.pen[i > first ? "lineTo" : "moveTo"](this.x(i) - share * (ys[b] - ys[a]), this.y(i) + share * (xs[b] - xs[a]));
      }
    });
  }

  // An arrowhead on each street that is long enough on the screen, a little past its middle, so that
  // the two directions of one street do not hide each other. `isBackwards` takes its index.
  arrows(streets, isBackwards, size, colour) {
    const { pen, geometry } = this, { offsets } = geometry;
    let count = 0;
    pen.beginPath();
    streets.forEach((street, index) => {
      if (street < 0 || !this.shows(street)) return;
      let length = 0;
      for (let i = offsets[street] + 1; i < offsets[street + 1]; i++) length += geometry.apart(i - 1, i);
      if (length * this.scale < 6 * size) return;
      const { world, angle } = geometry.locate(geometry.verticesOf(street, isBackwards(index)), 0.65), [x, y] = this.at(world);
      [0, 2.5, -2.5, 0].forEach((turn, corner) => pen[corner ? "lineTo" : "moveTo"](
        x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn)));
      if (++count % STREETS_A_PATH) return;
      this.fill(colour);
      pen.beginPath();
    });
    this.fill(colour);
  }

  // Depots, dumps and ends, each kind a flat list of longitudes and latitudes.
  places(places) {
    for (const [kind, corners, turn, radius] of PLACES) {
      for (let i = 0; i < places[kind].length; i += 2) {
        const [x, y] = this.project(places[kind].slice(i, i + 2));
        this.pen.beginPath();
        for (let corner = 0; corner <= corners; corner++) {
          const angle = (2 * Math.PI * (corner + turn)) / corners;
          this.pen.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
        }
        this.fill("#111");
      }
    }
  }
}
