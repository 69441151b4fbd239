// A map that pans and zooms, in an element that has a size. It needs view.css.
//
// Points are pairs: `lonLat` in degrees, `world` as in mercator.js, `screen` in pixels from the
// element's corner. A `place` is { lonLat, world, screen }.
//
//   project(lonLat), unproject(screen), worldToScreen(world), screenToWorld(screen), placeAt(screen)
//   centre, zoom, size, setView(centre, zoom), panBy(pixels), fit(lonLats), shows(lonLat)
//   on(type, listener), which returns what undoes it, and off(type, listener). Listeners get a place:
//     "click" (or Enter, at the centre), "dblclick" and "hover", each with the browser's event as well;
//     "move", with the centre, when the view has changed and come to rest.
//   takeDrag({ start, move, end, cancel }) sends drags to a tool, as (place, event), and returns what
//     gives them back. Clicks still come, and a double click does not zoom. The wheel, the keys, the
//     middle button and two fingers still move the map.
//   setBase({ tiles, credit, geographic, inMiles }), which any page's data will do for
//   popup(place or lonLat, node), closePopup()
//   overlay(paint) gives an Overlay above all layers
//   onPaper({ before, frame, after }) readies it for printing

import { Base } from "./base.js";
import { button, element } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { clamp, TILE, toLonLat, toWorld } from "./mercator.js";
import { Overlay } from "./overlay.js";

const MOST_ZOOM = 21, MOST_FITTED_ZOOM = 18, PADDING = 24, PAUSE_MS = 140, GLIDE_MS = 60;

export class MapView {
  zoom = 2;
  size = [0, 0];
  overlays = new Set();
  tool = null;
  isPrinting = false;
  #middle = [TILE / 2, TILE / 2];
  #listeners = {};
  #base;
  #popup = null;
  #pause = null;
  #glide = null;
  #toFit = null;

  constructor(container) {
    this.element = Object.assign(container, { mapView: this });
    this.surface = element("div", "", { className: "map-surface", tabIndex: 0 });
    this.surface.setAttribute("role", "application");
    this.surface.setAttribute("aria-label", "Map. Arrows move it, plus and minus zoom, and Enter clicks its centre.");
    const zooms = element("div", "", { className: "map-zoom map-control" });
    zooms.append(button("+", "Zoom in", () => this.glide(1)), button("−", "Zoom out", () => this.glide(-1)));
    container.classList.add("map-view");
    container.append(this.surface, zooms);
    container.addEventListener("keydown", ({ key }) => key === "Escape" && this.closePopup());
    this.#base = new Base(this);
    listenForGestures(this);
    new ResizeObserver(() => this.#measure()).observe(container);
    this.#measure();
  }

  get scale() { return 2 ** this.zoom; }
  get centre() { return toLonLat(this.#middle); }
  // The element's corner, in whole pixels of this zoom so that pictures stay sharp.
  get origin() { return this.#middle.map((own, axis) => Math.round(own * this.scale - this.size[axis] / 2)); }

  worldToScreen(world) { return this.origin.map((corner, axis) => world[axis] * this.scale - corner); }
  screenToWorld(screen) { return this.origin.map((corner, axis) => (screen[axis] + corner) / this.scale); }
  project(lonLat) { return this.worldToScreen(toWorld(lonLat)); }
  unproject(screen) { return toLonLat(this.screenToWorld(screen)); }
  placeAt(screen) { return { screen, world: this.screenToWorld(screen), lonLat: this.unproject(screen) }; }
  shows(lonLat) { return this.project(lonLat).every((own, axis) => own >= 0 && own <= this.size[axis]); }

  on(type, listener) {
    (this.#listeners[type] ??= new Set()).add(listener);
    return () => this.off(type, listener);
  }

  off(type, listener) { this.#listeners[type]?.delete(listener); }

  emit(type, screen = this.size.map((own) => own / 2), event = null) {
    for (const listener of [...(this.#listeners[type] ?? [])]) listener(this.placeAt(screen), event);
  }

  setView(centre, zoom = this.zoom) {
    this.#glide = this.#toFit = null;
    this.#go(toWorld(centre), zoom);
    this.rest();
  }

  fit(lonLats) {
    if (!lonLats.length) return this.setView([0, 0], 2);
    const [low, high] = [Math.min, Math.max].map((pick) =>
      lonLats.map(toWorld).reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]));
    this.#measure();
    const room = (axis) => Math.max(this.size[axis] - 2 * PADDING, 1) / (high[axis] - low[axis]);
    const zoom = Math.floor(4 * Math.log2(Math.min(room(0), room(1)))) / 4;
    this.setView(toLonLat([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2]), Math.min(zoom, MOST_FITTED_ZOOM));
    if (this.size.includes(0)) this.#toFit = lonLats; // A hidden map is fitted when it is shown.
  }

  panBy(pixels) { this.#go(this.#middle.map((own, axis) => own + pixels[axis] / this.scale), this.zoom); }

  // What is at `screen` stays there.
  zoomBy(levels, screen) {
    const zoom = clamp(this.zoom + levels, 0, MOST_ZOOM), shift = 1 / this.scale - 1 / 2 ** zoom;
    this.#go(this.#middle.map((own, axis) => own + (screen[axis] - this.size[axis] / 2) * shift), zoom);
  }

  // The same, over a few frames.
  glide(levels, screen = this.size.map((own) => own / 2)) {
    if (matchMedia("(prefers-reduced-motion)").matches) return this.zoomBy(levels, screen);
    if (this.#glide) return void Object.assign(this.#glide, { left: this.#glide.left + levels, screen });
    const glide = (this.#glide = { left: levels, screen });
    let before = performance.now();
    const step = () => {
      if (this.#glide !== glide) return;
      const now = performance.now();
      const part = glide.left * (Math.abs(glide.left) < 0.02 ? 1 : 1 - Math.exp((before - now) / GLIDE_MS));
      before = now;
      this.zoomBy(part, glide.screen);
      if ((glide.left -= part)) requestAnimationFrame(step);
      else this.#glide = null;
    };
    requestAnimationFrame(step);
  }

  // While a gesture lasts, the old pictures are only moved and stretched.
  #go(middle, zoom) {
    this.#middle = middle.map((own, axis) => (axis ? clamp(own, 0, TILE) : clamp(own, -TILE / 2, 1.5 * TILE)));
    this.zoom = clamp(zoom, 0, MOST_ZOOM);
    for (const overlay of this.overlays) overlay.follow();
    this.#base.follow();
    this.#placePopup();
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.rest(), PAUSE_MS);
  }

  rest() {
    if (this.#pause === null) return;
    clearTimeout(this.#pause);
    this.#pause = null;
    for (const overlay of this.overlays) overlay.redraw();
    this.#base.rest();
    this.emit("move");
  }

  #measure() {
    const size = [this.element.clientWidth, this.element.clientHeight];
    if (String(size) === String(this.size)) return;
    this.size = size;
    if (this.#toFit) this.fit(this.#toFit);
    else this.#go(this.#middle, this.zoom);
  }

  takeDrag(tool) {
    const give = (own) => this.surface.classList.toggle("has-tool", (this.tool = own) !== null);
    give(tool);
    return () => void (this.tool === tool && give(null));
  }

  setBase(data) { this.#base.set(data); }
  overlay(paint) { return new Overlay(this, paint); }

  popup(place, node) {
    this.closePopup();
    const box = element("div", "", { className: "map-popup" }), content = element("div");
    content.setAttribute("role", "status");
    box.append(content, button("×", "Close", () => this.closePopup()));
    box.style.maxWidth = `${Math.min(400, this.size[0] - 20)}px`;
    content.style.maxHeight = `${Math.max(this.size[1] - 70, 40)}px`;
    this.element.append(box);
    content.append(node);
    this.#popup = { box, lonLat: place.lonLat ?? place };
    this.#placePopup();

    // The map moves as far as it takes to show it all.
    const [x, y] = this.project(this.#popup.lonLat), half = box.offsetWidth / 2 + 8;
    const shift = [x - clamp(x, half, this.size[0] - half), y - clamp(y, box.offsetHeight + 20, this.size[1])];
    if (!shift.some(Boolean)) return;
    this.panBy(shift);
    this.rest();
  }

  closePopup() {
    if (this.#popup?.box.contains(document.activeElement)) this.surface.focus({ preventScroll: true });
    this.#popup?.box.remove();
    this.#popup = null;
  }

  #placePopup() {
    if (!this.#popup) return;
    const [x, y] = this.project(this.#popup.lonLat), { box } = this.#popup;
    box.style.transform = `translate(${Math.round(x - box.offsetWidth / 2)}px, ${Math.round(y - box.offsetHeight - 11)}px)`;
  }

  // The map takes its size for paper at once, as nothing is drawn again once the pages are laid out.
  onPaper({ before, frame, after } = {}) {
    let onScreen = null;
    const dress = (isPrinting) => {
      this.element.classList.toggle("printing", (this.isPrinting = isPrinting));
      this.#measure();
    };
    addEventListener("beforeprint", () => {
      onScreen ??= [this.centre, this.zoom];
      before?.();
      dress(true);
      frame?.();
      this.rest();
      for (const overlay of this.overlays) overlay.flatten();
    });
    addEventListener("afterprint", () => {
      after?.();
      dress(false);
      if (onScreen) this.setView(...onScreen);
      onScreen = null;
    });
  }
}
