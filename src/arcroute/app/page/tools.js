// Pointing and drawing on the map. One tool is in hand at a time, and Escape puts it down.

import { view } from "./stage.js";
import { button, byId, fill, make } from "./widgets.js";

const NEAR_PIXELS = 12;
let undo = [];
export const tools = { name: null, onChange: () => {} };

export function putDown() {
  for (const step of undo) step();
  undo = [];
  byId("hint").hidden = true;
  tools.name = null;
  tools.onChange();
}

function take(name, hint, drag, listeners, ...buttons) {
  putDown();
  view.closePopup();
  undo = [view.takeDrag(drag), ...Object.entries(listeners).map(([type, listener]) => view.on(type, listener))];
  fill(byId("hint"), [make("span", {}, hint), ...buttons, button("Cancel", putDown)]);
  byId("hint").hidden = false;
  tools.name = name;
  tools.onChange();
  view.surface.focus({ preventScroll: true });
}

// A tool's last click must not reach the step's own listener as well.
const finish = (done, value) => setTimeout(() => {
  putDown();
  done(value);
});

// For a tool that only takes clicks.
function panning() {
  let last;
  return {
    start: ({ screen }) => (last = screen),
    move({ screen }) {
      view.panBy([last[0] - screen[0], last[1] - screen[1]]);
      last = screen;
    },
  };
}

// It gives what draws the ring anew.
function outline(ring, withCorners = false) {
  const overlay = view.overlay((canvas) => {
    const points = ring().map((lonLat) => canvas.project(lonLat));
    canvas.pen.beginPath();
    for (const point of points) canvas.pen.lineTo(...point);
    canvas.pen.closePath();
    canvas.pen.fillStyle = "rgb(0 114 178 / 14%)";
    canvas.pen.fill("evenodd");
    canvas.stroke("#005f96", 2);
    for (const point of withCorners ? points : []) canvas.dot(...point, 5, "#005f96");
  });
  undo.push(() => overlay.remove());
  return () => overlay.redraw();
}

export function pickPoint(name, hint, done) {
  take(name, hint, panning(), { click: (place) => finish(done, place) });
}

export function drawPolygon(name, done) {
  const ring = [];
  const close = () => ring.length > 2 && finish(done, ring);
  function click({ lonLat, screen }) {
    const [x, y] = ring.length > 2 ? view.project(ring[0]) : [];
    if (Math.hypot(x - screen[0], y - screen[1]) < NEAR_PIXELS) return close();
    ring.push(lonLat);
    redraw();
  }
  take(name, "Click each corner of the area, and then the first again.", panning(), { click, dblclick: close }, button("Finish", close));
  const redraw = outline(() => ring, true);
}

// `shape` makes a ring of the points that the pointer has passed.
function drag(name, hint, shape, done) {
  let points = [];
  const add = ({ lonLat }) => {
    points.push(lonLat);
    redraw();
  };
  const cancel = () => {
    points = [];
    redraw();
  };
  take(name, hint, { start: add, move: add, cancel, end: () => finish(done, shape(points)) }, {});
  const redraw = outline(() => (points.length ? shape(points) : []));
}

export const drawLasso = (name, done) => drag(name, "Drag round the streets to select.", (points) => points, done);

export function drawBox(name, done) {
  const corners = (points) => {
    const [a, b] = [points[0], points.at(-1)];
    return [a, [a[0], b[1]], b, [b[0], a[1]]];
  };
  drag(name, "Drag a box over the streets to download.", corners, done);
}

addEventListener("keydown", ({ key }) => key === "Escape" && tools.name && putDown());
