// Step 6: the files to take away, and what GPS traces show.

import { act, inWords, save, server, setOptions, upload } from "../api.js";
import { group } from "../fields.js";
import { coverageSample } from "../../../outputs/web/assets/map/coverage.js";
import { stage } from "../stage.js";
import { box, button, card, fileButton, heading, listRow, make, refill, text } from "../widgets.js";
import { notices } from "./routes.js";

const MOST_LISTED = 12;
const FOR_DRIVERS = [
  ["Route book", "PDF, with maps and turns", "routes.pdf"],
  ["Web page", "One file that works offline", "routes.html"],
  ["GPX", "For OsmAnd and phones", "routes.gpx"],
  ["FIT", "For Garmin and other units", "routes.fit"],
];
const FOR_THE_OFFICE = [
  ["GeoPackage", "Layers for a GIS", "routes.gpkg"],
  ["GeoJSON", "The same, as text", "routes.geojson"],
  ["KMZ", "For Google Earth", "routes.kmz"],
  ["Directions", "CSV, for a spreadsheet", "routes.csv"],
];
const ON_EARTH = ["GPX", "FIT", "KMZ", "GeoJSON"];
const CALENDAR = ["Calendar", "CSV, each street's days", "calendar.csv"];
const REPORTS = [["Report", "A web page with every pass", "coverage.html"], ["Table", "CSV, a row a street section", "coverage.csv"]];

const cards = (files) => files.map(([title, detail, name]) => card(title, detail, () => save(name)));

function findings({ data }) {
  const { layer } = stage, more = data.left.length - MOST_LISTED;
  const left = data.left.slice(0, MOST_LISTED).map(({ name, size, words }) => listRow(
    { title: name || data.unnamed, aside: size, detail: words.join(" · "), onclick: () => layer.showStreet(name) }));
  return [
    make("p", { id: "share", className: "figure" }, data.share),
    text(data.summary.join("\n"), "soft lines"),
    ...data.warnings.map((words) => text(inWords(words), "notice")),
    box("legend", ...Object.entries(data.sizes).map(([kind, size]) => make("span", {}, coverageSample(kind), `${kind} ${size}`))),
    make("ul", { className: "list" }, left),
    more > 0 && text(`And ${more} more streets, which the report lists.`, "soft"),
    box("pairs", ...cards(REPORTS)),
  ];
}

export function handOverStep(go) {
  const problems = box("stack"), office = box("pairs"), found = box("stack"), driven = heading("What was driven");
  const files = make("fieldset", { className: "stack" }, heading("For drivers"), box("pairs", ...cards(FOR_DRIVERS)), heading("For the office"), office);
  const [choose, input] = fileButton("Choose GPS traces…", (chosen) => upload(chosen, "traces"), { id: "traces" });
  const rest = button("Plan the rest", async () => await setOptions({ done: server.state.traces }) && go("solve"));
  const forget = button("Remove the traces", () => act("forget-traces"));

  function update(state) {
    const hasPlan = Boolean(state.layers.routes), layer = stage.kind === "coverage" ? stage.layer : null;
    files.disabled = !hasPlan || state.faults.length > 0;
    rest.hidden = !layer;
    const isOnEarth = stage.layer?.data.geographic !== false;
    choose.disabled = !isOnEarth;
    forget.hidden = !state.traces.length;
    refill(office, "days" in state.options, () => cards("days" in state.options ? [...FOR_THE_OFFICE, CALENDAR] : FOR_THE_OFFICE));
    for (const own of files.querySelectorAll("button")) own.hidden = !isOnEarth && ON_EARTH.includes(own.dataset.key);
    refill(problems, [state.revision, stage.key], () => [
      !hasPlan && text("There is no plan yet. Solve first, in step 4.", "notice"),
      state.faults.length > 0 && text("A plan that breaks a rule is not handed over. Mend it in step 5, or undo.", "notice error"),
      ...notices(state)]);
    refill(found, [stage.key, state.errors.traces], () => {
      if (layer || state.errors.traces) setTimeout(() => driven.scrollIntoView());
      return state.errors.traces ? [text(inWords(state.errors.traces), "notice error")] : layer ? findings(layer) : [];
    });
  }

  return {
    title: "Hand over",
    heading: "Hand over",
    layers: ["coverage", "routes", "network"],
    dropRole: "traces",
    update,
    click: (place) => stage.layer.tell?.(place),
    parts: [
      problems, files,
      card("The whole job", "A zip of the streets, your settings and the plan: open it here again, or run its job.toml from the command line", () => save("job.zip")),
      group("showing the plan", "Units and paper"),
      driven,
      text("Drop the vehicles' GPS traces on this page to see what was missed. They stay on this computer.", "soft"),
      box("row", choose, input, rest, forget), found, group("GPS traces", "How traces are read"),
    ],
  };
}
