// The credits, the scale and the base map.

const OSM_CREDIT = "© OpenStreetMap contributors";
const OSM_LINK = `<a href="https://www.openstreetmap.org/copyright">${OSM_CREDIT}</a>`;
const NO_REFERER = "OpenStreetMap's tile policy forbids requests with no Referer, and a page opened from disk "
  + "sends none. Run “python -m http.server --bind 127.0.0.1” in this file's folder and open "
  + "http://127.0.0.1:8000, or write the page again with --tiles and another server's address.";

function tileLayer({ address, server, isOsm }) {
  const layer = L.tileLayer(address, {
    attribution: isOsm ? OSM_LINK : escaped(`Base map: ${server}`),
    referrerPolicy: "origin", maxNativeZoom: 19, maxZoom: 21,
  });
  return layer.on("tileerror", (event) => (event.tile.hidden = true));
}

// It stands behind the switch where tiles may not be asked for.
function refusal() {
  const note = L.control({ position: "topright" });
  note.onAdd = () => Object.assign(element("p", NO_REFERER), { id: "no-tiles", role: "alert" });
  return L.layerGroup().on({ add: () => note.addTo(map), remove: () => note.remove() });
}

map.attributionControl.setPrefix("arcroute · Leaflet");
map.attributionControl.addAttribution(plan.credit === OSM_CREDIT ? OSM_LINK : escaped(plan.credit));
if (plan.geographic) L.control.scale({ imperial: plan.inMiles, metric: !plan.inMiles }).addTo(map);
if (plan.tiles) {
  const isAllowed = !plan.tiles.isOsm || /^https?:$/.test(location.protocol);
  const layer = isAllowed ? tileLayer(plan.tiles) : refusal();
  L.control.layers({}, { "Base map": layer }, { collapsed: false }).addTo(map);
  if (isAllowed) map.whenReady(() => layer.addTo(map));
  window.addEventListener("online", () => layer.redraw?.());
}
