// Step 2: what was read, its columns, and corrections to single streets.

import { act, inWords, isBenchmark, server } from "../api.js";
import { field, group, wrongField } from "../fields.js";
import { stage, view } from "../stage.js";
import { box, button, folded, listRow, make, refill, streetFinder, text } from "../widgets.js";

const BOTH_WAYS = 3, FORWARD = 1;

function correctionsFor(layer, street) {
  const { title } = layer.groupOf(street), direction = layer.data.directions[street];
  if (title === "Left out") return [["Serve it", "serve"], ["Allow driving", "open"]];
  const [along, against] = direction === FORWARD ? ["forward", "backward"] : ["backward", "forward"];
  const ways = direction === BOTH_WAYS ? [["Make one-way", along]] : [["Turn direction", against], ["Make two-way", "two-way"]];
  return [title === "Usable" ? ["Serve it", "serve"] : ["Do not serve", "skip"], ["Close it", "close"], ...ways];
}

function offer(street, at) {
  const { layer, revision } = stage, [name, ...facts] = layer.describe(street);
  const correct = (action) => () => {
    view.closePopup();
    act("correct", { street, action, revision }, "Correcting the street");
  };
  const buttons = (isBenchmark(server.state) ? [] : correctionsFor(layer, street)).map(([words, action]) => button(words, correct(action)));
  layer.highlight([street]);
  view.popup(at, box("stack", make("b", {}, name), make("small", {}, facts.join(" · ")), box("row", ...buttons)));
  buttons[0]?.focus({ preventScroll: true });
}

export function streetsStep(go, goToField) {
  const summary = text("", "soft"), problems = box("stack");
  const [groups, usable, leftOut] = [0, 1, 2].map(() => make("ul", { className: "list" }));
  const notes = box("stack"), used = text("", "soft lines");
  const advice = text("Click a street to close it, serve it or turn its direction. Your file is never changed.");
  const finder = streetFinder("Find a street", () => stage.layer?.data.names ?? [], found);

  function found(streets) {
    const { layer } = stage, middle = streets[streets.length >> 1];
    layer.fit(streets);
    offer(middle, layer.streets.middleOf(middle));
  }

  function groupRow({ title, size, reason, colour }, index) {
    const { layer } = stage, isCurrent = layer.state.group === index;
    return listRow({ title, aside: size, detail: reason, colour, isCurrent, onclick() {
      layer.set({ group: isCurrent ? null : index });
      if (!isCurrent) layer.fit();
      showGroups();
    } });
  }

  function showGroups() {
    const layer = stage.kind === "network" ? stage.layer : null;
    const rows = (isWanted) => layer?.groups.flatMap((own, index) => (isWanted(own.title) ? [groupRow(own, index)] : [])) ?? [];
    for (const [list, title] of [[usable, "Usable"], [leftOut, "Left out"], [groups, null]]) {
      const shown = [stage.key, layer?.state.group];
      refill(list, shown, () => rows((own) => (title ? own === title : own !== "Usable" && own !== "Left out")));
      if (title) list.closest("details").hidden = !list.children.length;
    }
  }

  function update(state) {
    const data = stage.kind === "network" ? stage.layer.data : { summary: [], warnings: [], notes: [] };
    const errors = state.isRead ? [] : Object.entries(state.errors);
    summary.textContent = data.summary.filter((words) => !words.startsWith("0 ")).join(" · ").replace(/(\d) link/, "$1 street section");
    finder.hidden = !data.points;
    advice.hidden = !data.points || isBenchmark(state);
    notes.closest("details").hidden = !data.notes.length;
    used.textContent = Object.entries(state.columns.used ?? {}).map(([column, role]) => `“${column}” was read as ${role}.`).join("\n");
    refill(problems, [errors, data.warnings], () => [
      ...errors.map((own) => (own[0] ? wrongField(own, goToField) : text(inWords(own[1]), "notice error"))), ...data.warnings.map((words) => text(inWords(words), "notice"))]);
    refill(notes, data.notes, () => data.notes.map((words) => text(inWords(words), "soft")));
    showGroups();
  }

  const fields = [field("serve"), field("correct")], columns = group("reading the input", "Columns, layer and coordinates");
  columns.lastChild.prepend(used);
  return {
    title: "Streets",
    heading: "Check what was read",
    update,
    click(place) {
      const street = stage.layer.streetAt(place);
      if (street === null) stage.layer.highlight([]);
      else offer(street, place);
    },
    parts: [
      summary, problems, advice, finder,
      groups, folded("Driven but not served, and why", usable), folded("Left out, and why", leftOut),
      columns, folded("Notes on the reading", notes), ...fields,
      box("foot row", button("Next: describe the work", () => go("work"), { className: "main" })),
    ],
  };
}
