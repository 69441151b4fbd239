// On paper: every direction of the chosen route, or else of all that are listed.

import { element } from "../map/dom.js";

function tableOf(route, colour) {
  const table = element("table"), title = element("th"), body = table.createTBody();
  title.colSpan = 4;
  title.style.setProperty("--colour", colour);
  title.append(element("h2", route.name), element("small", [...route.summary, `${route.directions.length} directions`].join(" · ")));
  table.createTHead().insertRow().append(title);
  route.directions.forEach((move, index) => {
    const line = Object.assign(element("tr"), { className: move.action });
    line.append(...[index + 1, move.clock ?? "", move.text, move.size].map((text) => element("td", text)));
    body.append(line);
  });
  return table;
}

export function sheetsOf(layer) {
  const tables = layer.chosenRoutes().map((route) => tableOf(route, layer.colourOf(route)));
  const unserved = layer.route ? [] : layer.data.unserved.map((entry) => element("p", `${entry.name}: ${entry.reason}`));
  return unserved.length ? [...tables, element("h2", "Not served"), ...unserved] : tables;
}
