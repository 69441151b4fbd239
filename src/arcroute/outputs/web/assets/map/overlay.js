// A canvas over a MapView, somewhat larger than it. `paint(overlay)` is called whenever the view has
// come to rest, and after redraw(); calls in a row are painted once. Paint with `pen`, at the pixels
// that its own project(lonLat) or at(world) give, which are not the view's. Higher levels lie on top.
// remove() frees it.

import { element } from "./dom.js";
import { toWorld } from "./mercator.js";

const MARGIN = 0.2;

export function stroke(pen, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: dashes.length ? "butt" : "round" });
  pen.setLineDash(dashes);
  pen.stroke();
}

export class Overlay {
  #isStale = false;

  constructor(view, paint, level = 9) {
    Object.assign(this, { view, paint, element: element("canvas") });
    this.element.style.zIndex = level;
    this.pen = this.element.getContext("2d");
    view.surface.append(this.element);
    view.overlays.add(this);
    this.redraw();
  }

  remove() {
    this.view.overlays.delete(this);
    this.element.remove();
    this.element.width = this.element.height = 0; // Safari keeps the pixels otherwise.
  }

  redraw() {
    this.#isStale = true;
    queueMicrotask(() => this.#refresh());
  }

  #refresh() {
    const { view, pen, element: canvas } = this;
    if (!this.#isStale || !view.overlays.has(this)) return;
    this.#isStale = false;
    const margin = view.size.map((own) => (view.isPrinting ? 0 : Math.round(own * MARGIN)));
    const density = view.isPrinting ? 2 : Math.min(devicePixelRatio, 2);
    this.size = view.size.map((own, axis) => own + 2 * margin[axis]);
    this.origin = view.origin.map((own, axis) => own - margin[axis]);
    this.scale = view.scale;
    const [width, height] = this.size.map((own) => Math.round(own * density));
    Object.assign(canvas, { width, height }); // Which also clears it, and resets the pen.
    Object.assign(canvas.style, { width: `${this.size[0]}px`, height: `${this.size[1]}px` });
    this.follow();
    pen.scale(density, density);
    pen.lineJoin = "round";
    if (width && height) this.paint(this);
  }

  follow() {
    if (!this.origin) return;
    const stretch = this.view.scale / this.scale;
    const [x, y] = this.view.origin.map((own, axis) => this.origin[axis] * stretch - own);
    this.element.style.transform = `translate(${x}px, ${y}px) scale(${stretch})`;
  }

  // Chromium replays a canvas's strokes on paper, and loses them where they are many. Pixels stay.
  flatten() {
    this.#refresh();
    const { width, height } = this.element;
    if (width && height) this.pen.putImageData(this.pen.getImageData(0, 0, width, height), 0, 0);
  }

  at([x, y]) { return [x * this.scale - this.origin[0], y * this.scale - this.origin[1]]; }
  project(lonLat) { return this.at(toWorld(lonLat)); }
  stroke(...style) { stroke(this.pen, ...style); }

  // With a white rim.
  fill(colour) {
    this.stroke("#fff", 2);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  dot(x, y, radius, colour) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.fill(colour);
  }
}
