// The list of the groups of streets that were read.

import { element } from "../map/dom.js";
import { drawNetwork } from "../map/network.js";
import { byId, data, fill, row, view } from "./page.js";

const layer = drawNetwork(view, data);

view.on("click", (place) => {
  const street = layer.streetAt(place);
  layer.highlight(street === null ? [] : [street]);
  if (street !== null) byId("street").textContent = layer.describe(street).join(" · ");
});

byId("summary").textContent = data.summary.join(" · ");
fill(byId("groups"), layer.groups.map(({ title, size, reason, colour }, index) => row(title, size, reason, colour, (event) => {
  layer.set({ group: layer.state.group === index ? null : index });
  byId("groups").querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (layer.state.group !== null) event.currentTarget.setAttribute("aria-current", "true");
  layer.fit();
})));
for (const kind of ["warnings", "notes"]) fill(byId(kind), data[kind].map((text) => element("li", text)));
view.onPaper({ frame: () => layer.fit() });
layer.fit();
