// What the mouse, fingers and keys do to a MapView.

import { clamp } from "./mercator.js";

const DOUBLE_CLICK_MS = 400, KEY_PIXELS = 80;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 1, "=": 1, "-": -1, _: -1 };
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function listenForGestures(view) {
  const { surface } = view, pointers = new Map();
  // From the first pointer down to the last one up: { from, isDrag, isMain, tool }.
  let press = null, lastClick = null;

  function screenOf({ clientX, clientY }) {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function grip() {
    const [a, b = a] = pointers.values();
    return { at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], span: apart(a, b) };
  }

  function dropTool() {
    if (press?.isDrag) press.tool?.cancel?.();
    if (press) Object.assign(press, { tool: null, isDrag: true });
  }

  function click(screen, event) {
    const isDouble = lastClick && event.timeStamp - lastClick.time < DOUBLE_CLICK_MS
      && apart(screen, lastClick.screen) < (event.pointerType === "touch" ? 24 : 5);
    lastClick = isDouble ? null : { screen, time: event.timeStamp };
    if (isDouble && !view.tool) view.glide(event.shiftKey ? -1 : 1, screen);
    view.closePopup();
    view.emit(isDouble ? "dblclick" : "click", screen, event);
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    if (event.isPrimary) pointers.clear();
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, screenOf(event));
    if (pointers.size > 1) dropTool();
    else press = { from: screenOf(event), isDrag: false, isMain: !event.button, tool: event.button ? null : view.tool };
  });

  surface.addEventListener("pointermove", (event) => {
    const screen = screenOf(event);
    if (!pointers.has(event.pointerId)) return view.emit("hover", screen, event);
    if (press.tool && press.tool !== view.tool) dropTool();
    if (!press.isDrag) {
      if (apart(screen, press.from) < (event.pointerType === "touch" ? 10 : 4)) return;
      press.isDrag = true;
      press.tool?.start?.(view.placeAt(press.from), event);
    }
    const before = grip();
    pointers.set(event.pointerId, screen);
    if (press.tool) return press.tool.move?.(view.placeAt(screen), event);
    const { at, span } = grip();
    surface.classList.add("dragged");
    view.panBy([before.at[0] - at[0], before.at[1] - at[1]]);
    if (span && before.span) view.zoomBy(Math.log2(span / before.span), at);
  });

  function release(event) {
    if (!pointers.delete(event.pointerId)) return;
    if (event.type === "pointercancel") dropTool();
    if (pointers.size) return;
    const { isDrag, isMain, tool } = press;
    press = null;
    surface.classList.remove("dragged");
    view.rest();
    if (isDrag) tool?.end?.(view.placeAt(screenOf(event)), event);
    else if (isMain) click(screenOf(event), event);
  }
  for (const type of ["pointerup", "pointercancel"]) surface.addEventListener(type, release);

  // A trackpad's pinch comes as a wheel with Ctrl, in much smaller steps.
  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * [1, 33, 300][event.deltaMode];
    view.glide(clamp(-pixels / (event.ctrlKey ? 60 : 180), -1, 1), screenOf(event));
  }, { passive: false });

  surface.addEventListener("keydown", (event) => {
    const { key } = event;
    if (key === "Escape") dropTool();
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (ARROWS[key]) view.panBy(ARROWS[key].map((own) => own * KEY_PIXELS * (event.shiftKey ? 0.125 : 1)));
    else if (ZOOMS[key]) view.glide(ZOOMS[key]);
    else if (key === "Enter") view.emit("click", undefined, event);
    else return;
    event.preventDefault();
  });
}
