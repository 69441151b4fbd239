// What was read: each street in the colour of its group, and a list of the groups.

const view = { group: null, street: null };
const oneWay = (street) => plan.directions[street] === 1 || plan.directions[street] === 2;
const DIRECTIONS = ["", "one-way", "one-way", "two-way"];

const streetCanvas = new Canvas((canvas) => {
  const width = Math.min(Math.max(Math.sqrt(typicalLength * canvas.scale) / 2.2, 1), 4);
  const groups = plan.groups.filter((group) => group !== view.group).reverse();
  for (const group of view.group ? [...groups, view.group] : groups) {
    canvas.pen.globalAlpha = view.group && group !== view.group ? 0.2 : 1;
    const bold = group === view.group ? 1.5 : 0;
    canvas.streets(group.streets, group.colour, Math.max(width * group.weight, 1) + bold, group.dashes);
  }
  for (const group of view.group ? [view.group] : groups) {
    const shown = group.streets.filter((street) => oneWay(street) && canvas.shows(street));
    canvas.arrows(shown.map((street) => verticesOf(street, plan.directions[street] === 2)), 3 + width, "#1d232a");
  }
  canvas.pen.globalAlpha = 1;
  if (view.street !== null) canvas.streets([view.street], "rgba(29, 35, 42, 0.45)", width + 7);
  paintPlaces(canvas);
});

map.on("click", (event) => {
  const street = (view.street = nearestStreet(map.project(event.latlng, 0), 12 / streetCanvas.scale));
  streetCanvas.redraw();
  if (street === null) return;
  const { title, reason } = plan.groups.find((group) => group.streets.includes(street));
  const facts = [plan.names[street] || "Unnamed", title, reason, DIRECTIONS[plan.directions[street]]];
  if (plan.ids[street]) facts.push(`id ${plan.ids[street]}`);
  byId("street").textContent = facts.filter(Boolean).join(" · ");
});

byId("summary").textContent = plan.summary.join(" · ");
const oneWayGroup = {
  title: "One-way", size: plan.oneWay, reason: "of all that is usable",
  streets: allStreets.filter(oneWay), colour: "#9b4dca", weight: 1, dashes: [],
};
fill(byId("groups"), [oneWayGroup, ...plan.groups].map((group) => row(group.title, group.size, group.reason, group.colour, (event) => {
  view.group = view.group === group ? null : group;
  byId("groups").querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (view.group) event.currentTarget.setAttribute("aria-current", "true");
  show(view.group?.streets.length ? group.streets.flatMap((street) => verticesOf(street)) : [...xs.keys()]);
})));
for (const kind of ["warnings", "notes"]) fill(byId(kind), plan[kind].map((text) => element("li", text)));
show([...xs.keys()]);
