// The legend, the search, and the lists and tables beside a coverage.

const MOST_FOUND = 20;
const coverage = drawCoverage(map, plan, { xs, ys, verticesOf, Canvas, allStreets, typicalLength, nearestStreet, show });

function legendEntry(kind) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true, name: kind });
  box.addEventListener("change", () => coverage.toggle(kind, box.checked));
  const sample = Object.assign(element("canvas"), { width: 56, height: 28 }), pen = sample.getContext("2d");
  pen.scale(2, 2);
  const stroke = (end, ...style) => {
    pen.beginPath();
    pen.moveTo(3, 7);
    pen.lineTo(end, 7);
    Canvas.prototype.stroke.call({ pen }, ...style);
  };
  for (const style of COVERAGE_STROKES[kind](3.5)) stroke(25, ...style);
  if (kind === "partly") stroke(13, ...COVERAGE_STROKES.done(2.5)[0]);
  const label = element("label");
  label.append(box, sample, [kind, plan.sizes[kind]].filter(Boolean).join(" "));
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

const left = new Map(plan.left.map((street) => [street.name, street]));

function streetRow(name) {
  const { size = "done", words = [] } = left.get(name) ?? {};
  return row(name || plan.unnamed, size, words.join(" · "), null, () => coverage.showStreet(name));
}

function incidentRow([, [kind, when, street, vehicle, length]], index) {
  const detail = [street, when, vehicle].filter((own) => own !== "-").join(" · ");
  return row(kind, length, detail, null, () => coverage.showIncident(index));
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const served = [...new Set(plan.tasks.streets.map((street) => plan.names[street]))].filter(Boolean).sort();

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

const sections = plan.tables.map((table) => section(table.title, table.rows.length <= 12, tableOf(table)));
if (plan.speeds) sections.push(section("Speeds driven, for the next plan", true, element("p", plan.speeds)));
if (plan.notes.length) sections.push(section("How it was read", false, listOf("notes", plan.notes.map((text) => element("li", text)))));
if (plan.incidentCount) {
  const more = plan.incidentCount - plan.incidents.length;
  sections.unshift(section(`Incidents (${plan.incidentCount})`, false, listOf("incidents", plan.incidents.map(incidentRow)),
    ...(more ? [element("p", `and ${more} more, which a .json or .gpkg output lists`)] : [])));
}
if (left.size) sections.unshift(section(`Streets not done (${left.size})`, left.size <= 5, listOf("left", [...left.keys()].map(streetRow))));

byId("share").textContent = plan.share;
byId("summary").textContent = plan.summary.join("\n");
fill(byId("legend"), ["done", "partly", "missed", "unknown", "trace", "incidents"].map(legendEntry));
fill(byId("sections"), sections);
fill(byId("warnings"), plan.warnings.map((text) => element("li", text)));

const openedForPaper = new Set();
onPaper({
  before() {
    map.closePopup();
    for (const details of sections.filter(({ open }) => !open)) openedForPaper.add(Object.assign(details, { open: true }));
  },
  frame: coverage.showAll,
  after() {
    for (const details of openedForPaper) details.open = false;
    openedForPaper.clear();
  },
});
coverage.showAll();
