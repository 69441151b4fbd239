// The page's data and its map, and what every panel needs.

import { element } from "../map/dom.js";
import { MapView } from "../map/view.js";

export const byId = (id) => document.getElementById(id);
export const data = JSON.parse(byId("plan").textContent);
export const view = new MapView(byId("map"));
view.setBase(data);

export function row(title, aside, detail, colour, onClick) {
  const button = element("button");
  button.append(element("b", title), element("span", aside), element("small", detail));
  if (colour) button.style.setProperty("--colour", colour);
  button.addEventListener("click", onClick);
  const item = element("li");
  item.append(button);
  return item;
}

export function fill(list, items) {
  list.replaceChildren();
  for (const item of items) list.append(item);
}
