// The legend, the search, and the lists and tables beside a coverage.

import { COVERAGE_KINDS, coverageSample, drawCoverage } from "../map/coverage.js";
import { element } from "../map/dom.js";
import { byId, data, fill, row, view } from "./page.js";

const MOST_FOUND = 20;
const coverage = drawCoverage(view, data);

function legendEntry(kind) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true, name: kind });
  box.addEventListener("change", () => coverage.toggle(kind, box.checked));
  const label = element("label");
  label.append(box, coverageSample(kind), [kind, data.sizes[kind]].filter(Boolean).join(" "));
  return label;
}

function section(title, isOpen, ...parts) {
  const details = Object.assign(element("details"), { open: isOpen });
  details.append(element("summary", title), ...parts);
  return details;
}

function listOf(id, items) {
  const list = Object.assign(element("ol"), { id });
  fill(list, items);
  return list;
}

function tableOf({ header, rows, words }) {
  const table = element("table"), frame = Object.assign(element("div"), { className: "wide" });
  const add = (part, tag, cells) => part.appendChild(element("tr")).append(
    ...cells.map((text, column) => Object.assign(element(tag, text), { className: words.includes(column) ? "words" : "" })));
  add(table.createTHead(), "th", header);
  const body = table.createTBody();
  for (const cells of rows) add(body, "td", cells);
  frame.append(table);
  return frame;
}

const left = new Map(data.left.map((street) => [street.name, street]));

function streetRow(name) {
  const { size = "done", words = [] } = left.get(name) ?? {};
  return row(name || data.unnamed, size, words.join(" · "), null, () => coverage.showStreet(name));
}

function incidentRow([, [kind, when, street, vehicle, length]], index) {
  const detail = [street, when, vehicle].filter((own) => own !== "-").join(" · ");
  return row(kind, length, detail, null, () => coverage.showIncident(index));
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const served = [...new Set(data.tasks.streets.map((street) => data.names[street]))].filter(Boolean).sort();

byId("search").addEventListener("input", ({ target }) => {
  const wanted = folded(target.value).split(/\s+/).filter(Boolean);
  const found = wanted.length ? served.filter((name) => wanted.every((word) => folded(name).includes(word))) : [];
  const rest = found.length > MOST_FOUND ? `and ${found.length - MOST_FOUND} more`
    : wanted.length && !found.length && "No street to serve has such a name.";
  const last = element("li");
  last.append(element("p", rest));
  fill(byId("found"), [...found.slice(0, MOST_FOUND).map(streetRow), ...(rest ? [last] : [])]);
  byId("coverage").scrollTop = 0;
});
byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && byId("found").querySelector("button")?.click());

const sections = data.tables.map((table) => section(table.title, table.rows.length <= 12, tableOf(table)));
if (data.speeds) sections.push(section("Speeds driven, for the next plan", true, element("p", data.speeds)));
if (data.notes.length) sections.push(section("How it was read", false, listOf("notes", data.notes.map((text) => element("li", text)))));
if (data.incidentCount) {
  const more = data.incidentCount - data.incidents.length;
  sections.unshift(section(`Incidents (${data.incidentCount})`, false, listOf("incidents", data.incidents.map(incidentRow)),
    ...(more ? [element("p", `and ${more} more, which a .json or .gpkg output lists`)] : [])));
}
if (left.size) sections.unshift(section(`Streets not done (${left.size})`, left.size <= 5, listOf("left", [...left.keys()].map(streetRow))));

byId("share").textContent = data.share;
byId("summary").textContent = data.summary.join("\n");
fill(byId("legend"), COVERAGE_KINDS.map(legendEntry));
fill(byId("sections"), sections);
fill(byId("warnings"), data.warnings.map((text) => element("li", text)));

const openedForPaper = new Set();
view.onPaper({
  before() {
    view.closePopup();
    for (const details of sections.filter(({ open }) => !open)) openedForPaper.add(Object.assign(details, { open: true }));
  },
  frame: () => coverage.fit(),
  after() {
    for (const details of openedForPaper) details.open = false;
    openedForPaper.clear();
  },
});
view.on("click", (place) => coverage.tell(place));
coverage.fit();
