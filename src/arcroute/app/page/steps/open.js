// Step 1: a file, the example town, or a download.

import { act, complain, server, upload } from "../api.js";
import { stage, view } from "../stage.js";
import { drawBox } from "../tools.js";
import { box, button, fileButton, folded, heading, make, text } from "../widgets.js";

export function openStep(go) {
  const edges = make("input", { type: "text", id: "box", placeholder: "43.72, 7.40, 43.76, 7.44" });
  const stop = button("Stop", () => act("stop"));

  function download() {
    const numbers = edges.value.split(/[,;\s]+/).filter(Boolean).map(Number);
    if (numbers.length !== 4 || numbers.some(Number.isNaN)) complain("Draw a box first, or type its south, west, north and east in degrees.");
    else act("download", { box: numbers });
  }

  function boxDrawn(ring) {
    const [west, east, south, north] = [0, 1].flatMap((axis) => [Math.min, Math.max].map((pick) => pick(...ring.map((corner) => corner[axis]))));
    edges.value = [south, west, north, east].map((degrees) => degrees.toFixed(5)).join(", ");
    download();
  }

  const downloading = folded("Download streets from OpenStreetMap",
    text("Move the map to your town, and draw a box. This needs the internet, and sends the box to an Overpass server.", "soft"),
    button("Draw a box", () => drawBox("box", boxDrawn)),
    box("field", make("label", { htmlFor: "box" }, "Or type its south, west, north and east"), box("row", edges, button("Download", download), stop)));
  downloading.ontoggle = () => server.onChange();

  function update({ activity }) {
    stop.hidden = activity?.kind !== "download";
    if (!stage.layer) view.setBase({ tiles: downloading.open ? server.form.tiles : null });
  }

  return {
    title: "Open",
    heading: "Open your streets",
    isOpen: () => true,
    needsMap: () => downloading.open,
    update,
    parts: [
      text("Drop a map anywhere on this page, or choose it. Give a Shapefile's parts together, or as a zip."),
      ...fileButton("Choose a file…", (files) => upload(files, "streets"), { className: "main" }),
      heading("No file at hand?"),
      button("Try the example town", async () => await act("example", {}, "Reading the streets") && go("streets")),
      downloading,
    ],
  };
}
