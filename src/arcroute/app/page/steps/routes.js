// What the steps that show a plan have in common.

import { inWords } from "../api.js";
import { stage } from "../stage.js";
import { counted, folded, listRow, make, text } from "../widgets.js";

const MOST_FAULTS = 8, MOST_UNSERVED = 50;

export const routesLayer = () => (stage.kind === "routes" ? stage.layer : null);

// A click lets it stand out, and another brings the others back.
export function routeRow(route, onChange, ...more) {
  const { layer } = stage, isCurrent = layer.state.route === route.index, [aside, ...rest] = route.summary;
  return listRow({ title: route.name, aside, detail: rest.join(" · "), colour: layer.colourOf(route), isCurrent, onclick() {
    layer.set({ route: isCurrent ? null : route.index });
    layer.fit();
    onChange();
  } }, ...more);
}

function unservedRows(unserved) {
  const { layer } = stage, once = new Map(unserved.map((entry) => [`${entry.name} ${entry.reason}`, entry]));
  return [...once.values()].slice(0, MOST_UNSERVED).map(({ name, reason, street }) => listRow({ title: name, detail: reason, colour: "#d7191c", onclick() {
    if (street === null) return;
    layer.set({ marked: street });
    layer.fit([street]);
  } }));
}

export function notices({ isStale, faults, errors }) {
  const more = faults.length - MOST_FAULTS, unserved = routesLayer()?.data.unserved ?? [];
  return [
    errors.plan && text(errors.plan, "notice error"),
    isStale && text("The job has changed since this plan was made. Solve again to bring the plan up to date.", "notice"),
    ...faults.slice(0, MOST_FAULTS).map((fault) => text(inWords(fault[0].toUpperCase() + fault.slice(1)), "notice error")),
    more > 0 && text(`And ${counted(more, "more broken rule")}.`, "error"),
    unserved.length > 0 && folded(`Not served: ${counted(unserved.length, "street section")}`, make("ul", { className: "list" }, unservedRows(unserved))),
  ];
}
