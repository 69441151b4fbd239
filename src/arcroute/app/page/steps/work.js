// Step 3: the depot, the dumps, the area, and the options of the fleet.

import { act, inWords, isBenchmark, server } from "../api.js";
import { field, fieldOf, group, groupsLeft } from "../fields.js";
import { stage } from "../stage.js";
import { drawPolygon, pickPoint, putDown, tools } from "../tools.js";
import { box, button, heading, refill, text } from "../widgets.js";

// On a drawing that is not on the Earth, a place is the nearer end of a street.
function placed(kind, place) {
  const { layer, revision } = stage, street = layer.streetAt(place);
  const away = (vertex) => Math.hypot(...layer.streets.worldOf(vertex).map((own, axis) => own - place.world[axis]));
  const vertices = street === null ? null : layer.streets.verticesOf(street);
  const arc = vertices && 2 * street + Number(away(vertices.at(-1)) < away(vertices[0]));
  act("place", { kind, arc, point: place.lonLat, revision }, `Placing the ${kind}`);
}

export function workStep(go) {
  const presets = box("pairs"), warnings = box("stack");
  const tool = (name, words, take) => button(words, () => (tools.name === name ? putDown() : take()), { id: `tool-${name}` });
  const point = (kind, words) => tool(kind, words, () => pickPoint(kind, `Click where the ${kind} is.`, (place) => placed(kind, place)));
  const inHand = {
    depot: point("depot", "Click on the map"),
    dump: point("dump", "Add on the map"),
    area: tool("area", "Draw", () => drawPolygon("area", (ring) => act("area", { ring: ring.flat() }, "Reading the area"))),
  };
  const places = Object.entries(inHand).map(([name, own]) => field(name, own));
  const part = field("area_where"), advice = text("Start from a preset, and put in your own figures.", "soft");
  const common = server.form.common.filter((name) => !fieldOf(name)).map((name) => field(name));

  function update(state) {
    const data = stage.kind === "network" ? stage.layer.data : null;
    for (const [name, own] of Object.entries(inHand)) {
      own.ariaPressed = tools.name === name;
      own.disabled = !data || (name === "area" && !data.geographic);
    }
    part.hidden = !state.options.area_where && !Object.values(state.areaValues).some((own) => own.length > 1);
    advice.hidden = presets.hidden = isBenchmark(state);
    refill(presets, state.preset, () => server.form.presets.map((name) => button(
      name, () => act("preset", { name }, "Reading the streets"), { "aria-pressed": state.preset === name })));
    const shown = [state.errors[""], data?.warnings];
    refill(warnings, shown, () => [shown[0] && text(inWords(shown[0]), "notice error"), ...(shown[1] ?? []).map((words) => text(inWords(words), "notice"))]);
  }

  return {
    title: "Work",
    heading: "Describe the work",
    update,
    dropRole: "area",
    parts: [
      advice, presets, warnings, ...places, part, box("pairs", ...common),
      heading("More options"), ...groupsLeft().map((name) => group(name)),
      box("foot row", button("Next: solve", () => go("solve"), { className: "main" })),
    ],
  };
}
