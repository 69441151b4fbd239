// The pictures of a base map. Only those in view are asked for, as OpenStreetMap's policy requires,
// and none of the levels that a zoom passes through.

import { element } from "./dom.js";
import { TILE } from "./mercator.js";

const MOST_LEVEL = 19, MOST_STRETCH = 6;

export class Tiles {
  #tiles = new Map();
  #level = null;
  #zoom = null;

  constructor(view, address) {
    Object.assign(this, { view, address, pane: element("div", "", { className: "map-tiles" }) });
    view.surface.prepend(this.pane);
  }

  remove() {
    for (const key of this.#tiles.keys()) this.#drop(key);
    this.pane.remove();
  }

  // It waits for the code that is running, which may yet move the view.
  rest() {
    queueMicrotask(() => {
      this.#zoom = this.view.zoom;
      this.#level = Math.min(Math.round(this.#zoom), MOST_LEVEL);
      this.#update();
    });
  }

  follow() { queueMicrotask(() => this.#update()); }

  #update() {
    if (!this.pane.isConnected) return;
    const { origin, size, scale, zoom } = this.view;
    if (zoom === this.#zoom && !size.includes(0)) {
      const count = 2 ** this.#level, side = (TILE * scale) / count;
      const [left, top] = origin.map((own) => Math.floor(own / side));
      const [right, bottom] = origin.map((own, axis) => Math.ceil((own + size[axis]) / side));
      for (let y = Math.max(top, 0); y < Math.min(bottom, count); y++) {
        for (let x = left; x < right; x++) this.#ask(x, y, this.#level);
      }
    }

    // Those of another level stay, underneath, until this one's have come.
    const isWaiting = [...this.#tiles.values()].some(({ z, isDone }) => z === this.#level && !isDone);
    for (const [key, { x, y, z, image, isDone }] of this.#tiles) {
      const edge = (index, axis) => Math.round((index * TILE * scale) / 2 ** z) - origin[axis];
      const [left, top, right, bottom] = [edge(x, 0), edge(y, 1), edge(x + 1, 0), edge(y + 1, 1)];
      const isSeen = right >= 0 && bottom >= 0 && left <= size[0] && top <= size[1] && zoom - z < MOST_STRETCH;
      if (!isSeen || (z !== this.#level && !(isWaiting && isDone))) this.#drop(key);
      else Object.assign(image.style, {
        transform: `translate(${left}px, ${top}px)`, width: `${right - left}px`, height: `${bottom - top}px`,
        zIndex: z === this.#level ? MOST_LEVEL + 1 : z,
      });
    }
  }

  #ask(x, y, z) {
    const key = `${z}/${x}/${y}`, count = 2 ** z, column = ((x % count) + count) % count;
    if (this.#tiles.has(key)) return;
    const parts = { x: column, y, z, "-y": count - 1 - y, s: "abc"[(column + y) % 3], r: devicePixelRatio > 1 ? "@2x" : "" };
    const image = element("img", "", { alt: "", referrerPolicy: "origin", hidden: true }), tile = { x, y, z, image, isDone: false };
    image.onload = image.onerror = ({ type }) => {
      image.hidden = type === "error";
      tile.isDone = true;
      this.#update();
    };
    image.src = this.address.replace(/\{(-?\w)\}/g, (slot, name) => parts[name] ?? slot);
    this.#tiles.set(key, tile);
    this.pane.append(image);
  }

  #drop(key) {
    const { image } = this.#tiles.get(key);
    image.onload = image.onerror = null;
    image.removeAttribute("src"); // Which ends a request that is under way.
    image.remove();
    this.#tiles.delete(key);
  }
}
