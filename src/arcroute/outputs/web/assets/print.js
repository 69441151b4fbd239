// On paper: the map, and every direction of the chosen route, or else of all that are listed.

function tableOf(route) {
  const table = element("table"), title = element("th"), body = table.createTBody();
  title.colSpan = 4;
  title.style.setProperty("--colour", colourOf(route));
  title.append(element("h2", route.name), element("small", [...route.summary, `${route.directions.length} directions`].join(" · ")));
  table.createTHead().insertRow().append(title);
  route.directions.forEach((move, index) => {
    const line = Object.assign(element("tr"), { className: move.action });
    line.append(...[index + 1, move.clock ?? "", move.text, move.size].map((text) => element("td", text)));
    body.append(line);
  });
  return table;
}

onPaper({
  before() {
    pause();
    fill(byId("sheets"), (view.route ? [view.route] : shownRoutes()).map(tableOf));
    if (!view.route && plan.unserved.length) {
      const lines = plan.unserved.map((entry) => element("p", `${entry.name}: ${entry.reason}`));
      for (const line of [element("h2", "Not served"), ...lines]) byId("sheets").append(line);
    }
  },
  frame: () => (view.route ? show(traceOf(view.route).vertices) : showAll()),
  after: () => fill(byId("sheets"), []),
});
