// A coverage on a map. It needs only Leaflet, `streetMap` and the data of `page_data`.

// The strokes of each thing, for a line width. Their patterns differ as well as their colours.
const COVERAGE_STROKES = {
  trace: () => [["#858d96", 1]],
  incidents: (width) => [["rgba(155, 77, 202, 0.4)", 2 * width + 7]],
  done: (width) => [["#0072b2", width]],
  unknown: (width) => [["#3d454d", width + 1.6], ["#fff", Math.max(width - 0.6, 1)]],
  partly: (width) => [["#f5b83d", width + 2]],
  missed: (width) => [["#fff", width + 1], ["#d7191c", width + 1, [width + 1, 0.6 * width + 1]]],
};

function drawCoverage(map, data, streets = streetMap(map, data)) {
  const { tasks, stretches, passes } = data;
  const view = { hidden: new Set(), marked: [] };
  const withStatus = {}, onStreet = new Map();
  tasks.streets.forEach((street, task) => {
    (withStatus[tasks.statuses[task]] ??= []).push(task);
    onStreet.set(street, [...(onStreet.get(street) ?? []), task]);
  });

  // A gap must not look like a path that was driven.
  const incidents = (areGaps) => data.incidents.filter(([, [kind]]) => (kind === "gap") === areGaps).map(([line]) => line);

  const canvas = new streets.Canvas((canvas) => {
    const width = Math.min(Math.max(Math.sqrt(streets.typicalLength * canvas.scale) / 2, 1.2), 4.5);
    const strokes = (kind) => (view.hidden.has(kind) ? [] : COVERAGE_STROKES[kind](width));
    const paint = (own, lines, style) => canvas.beside(lines, (i) => tasks.slots[own[i]] * (1.4 * width + 0.5), ...style);
    canvas.streets(view.marked, "#fff04d", 3 * width + 10);
    canvas.streets(streets.allStreets, "#cfd2d4", Math.max(width / 2, 1));
    for (const style of strokes("incidents")) {
      canvas.streets(incidents(false), ...style);
      canvas.streets(incidents(true), "#9b4dca", 1.5, [2, 5]);
    }
    // One long path that crosses itself is slow to stroke.
    for (const style of strokes("trace")) for (const line of data.traces) canvas.streets([line], ...style);
    for (const status of ["done", "unknown", "partly", "missed"]) {
      const own = withStatus[status] ?? [];
      for (const style of strokes(status)) paint(own, own.map((task) => tasks.streets[task]), style);
    }
    if (!view.hidden.has("partly")) paint(stretches.tasks, stretches.lines, ["#0072b2", Math.max(width - 1, 1)]);
  });

  // Of one task: how it stands, and its passes with the latest first.
  function answer(task) {
    const lines = [], status = tasks.statuses[task], doneAt = data.moments[data.doneAt[task]];
    for (let i = passes.firsts[task + 1] - 1; i >= passes.firsts[task]; i--) {
      lines.push([data.moments[passes.moments[i]] || "time not recorded", data.vehicles[passes.vehicles[i]]].filter(Boolean).join(" · "));
    }
    if (passes.counts[task] > lines.length) lines.push(`and ${passes.counts[task] - lines.length} earlier`);
    const state = {
      done: doneAt ? `Done, ${doneAt}` : "Done", partly: `Partly done, ${tasks.covered[task]}`,
      missed: "Missed", unknown: "Unknown, in a gap of the trace",
    }[status];
    return [tasks.labels[task] ? `${state} (${tasks.labels[task]})` : state, lines];
  }

  function popUp(at, title, parts) {
    const add = (tag, text, parent) => Object.assign(L.DomUtil.create(tag, "", parent), { textContent: text });
    const content = L.DomUtil.create("section", "answer");
    add("b", title, content);
    for (const [heading, lines] of parts) {
      const part = add("div", heading, content);
      for (const line of lines) add("small", line, part);
    }
    map.openPopup(content, at, { maxWidth: Math.min(360, map.getSize().x - 110), maxHeight: map.getSize().y - 90 });
  }

  function tell(street, at) {
    const parts = onStreet.get(street)?.map(answer) ?? [["Not among the streets to serve", []]];
    popUp(at, data.names[street] || data.unnamed, parts);
  }

  function middleOf(line) {
    const vertices = streets.verticesOf(line), [a, b] = vertices.slice((vertices.length - 2) >> 1);
    return map.unproject([(streets.xs[a] + streets.xs[b]) / 2, (streets.ys[a] + streets.ys[b]) / 2], 0);
  }

  function frame(lines) {
    streets.show(lines.flatMap((line) => streets.verticesOf(line)));
  }

  function mark(lines) {
    map.closePopup();
    frame((view.marked = lines));
  }

  map.on("click", ({ latlng }) => {
    const street = streets.nearestStreet(map.project(latlng, 0), 16 / canvas.scale);
    view.marked = street === null ? [] : [street];
    canvas.redraw();
    if (street !== null) tell(street, latlng);
  });

  return {
    canvas,
    showAll: () => frame(onStreet.size ? [...onStreet.keys()] : streets.allStreets),
    // What is left of it, or else all of it.
    showStreet(name) {
      const named = [...onStreet.keys()].filter((street) => data.names[street] === name);
      const left = named.filter((street) => onStreet.get(street).some((task) => tasks.statuses[task] !== "done"));
      mark(left.length ? left : named);
      const middle = view.marked[view.marked.length >> 1];
      if (name || view.marked.length === 1) tell(middle, middleOf(middle));
    },
    showIncident(index) {
      const [line, [kind, when, street, vehicle, length, time]] = data.incidents[index];
      mark([line]);
      popUp(middleOf(line), street, [[`${kind}, ${length}`, [when, time, vehicle].filter((own) => own !== "-")]]);
    },
    toggle(kind, isShown) {
      view.hidden[isShown ? "delete" : "add"](kind);
      canvas.redraw();
    },
  };
}
