// What the steps that show a plan have in common.

import { inWords } from "../api.js";
import { stage } from "../stage.js";
import { counted, listRow, text } from "../widgets.js";

const MOST_FAULTS = 8;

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

export function notices({ isStale, faults, errors }) {
  const more = faults.length - MOST_FAULTS, unserved = routesLayer()?.data.unserved ?? [];
  const reasons = [...new Set(unserved.map(({ reason }) => reason))].slice(0, 2).join("; ");
  return [
    errors.plan && text(errors.plan, "notice error"),
    isStale && text("The job has changed since this plan was made. Solve again to bring the plan up to date.", "notice"),
    ...faults.slice(0, MOST_FAULTS).map((fault) => text(inWords(fault[0].toUpperCase() + fault.slice(1)), "notice error")),
    more > 0 && text(`And ${counted(more, "more broken rule")}.`, "error"),
    unserved.length > 0 && text(`Not served, and dotted in red: ${counted(unserved.length, "street section")} (${reasons}).`, "notice"),
  ];
}
