// The page's map and its data, and what every panel needs.

const plan = JSON.parse(document.getElementById("plan").textContent);
const map = L.map("map", { zoomSnap: 0.25, maxZoom: 21 });
const { xs, ys, verticesOf, lastUpTo, canvases, Canvas, allStreets, typicalLength, nearestStreet, paintPlaces, show } =
  streetMap(map, plan);

function escaped(text) {
  return Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
}

// Users' text goes into the panel only as textContent.
const byId = (id) => document.getElementById(id);

function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function row(title, aside, detail, colour, onClick) {
  const button = element("button");
  button.append(element("b", title), element("span", aside), element("small", detail));
  if (colour) button.style.setProperty("--colour", colour);
  button.addEventListener("click", onClick);
  const item = element("li");
  item.append(button);
  return item;
}

function fill(list, items) {
  list.replaceChildren();
  for (const item of items) list.append(item);
}

// The map takes its size for paper now, as nothing is drawn again once the pages are laid out.
function onPaper({ before, frame, after }) {
  let onScreen = null;
  window.addEventListener("beforeprint", () => {
    onScreen ??= [map.getCenter(), map.getZoom()];
    before();
    document.body.classList.add("printing");
    map.invalidateSize({ pan: false });
    frame();
    // Chromium replays a canvas's strokes on paper, and loses them where they are many. Pixels stay.
    for (const { pen, element: { width, height } } of canvases) pen.putImageData(pen.getImageData(0, 0, width, height), 0, 0);
  });
  window.addEventListener("afterprint", () => {
    after();
    document.body.classList.remove("printing");
    map.invalidateSize({ pan: false });
    if (onScreen) map.setView(...onScreen, { animate: false });
    onScreen = null;
  });
}
