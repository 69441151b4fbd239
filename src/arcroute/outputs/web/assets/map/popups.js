// What a click on a plan tells: the pauses at a marker, or who passes along a street, and when.

import { element } from "./dom.js";

const MOST_LINES = 12;

// As `when` in wording.py has it.
export function when(route, seconds) {
  const two = (number) => String(number).padStart(2, "0");
  const minutes = Math.round((route.start + seconds + 1e-6) / 60) % (route.start === null ? Infinity : 1440);
  return `${(route.start === null ? String : two)(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

// Those that serve come first.
export function passesAlong(street, routes) {
  const passes = (served) => routes.flatMap((route) => route.streets.flatMap((own, step) => {
    if (own !== street || route.served[step] !== served) return [];
    const time = route.clocks ? ` at ${when(route, route.clocks[step])}` : "";
    return [`${route.name} · ${served ? "serves" : "deadheads"}${time}`];
  }));
  return [...passes(1), ...passes(0)];
}

export function listing(title, lines) {
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), `and ${lines.length - MOST_LINES + 1} more`] : lines;
  const content = element("div");
  content.append(...(title ? [element("b", title)] : []), ...shown.map((line) => element("div", line)));
  return content;
}
