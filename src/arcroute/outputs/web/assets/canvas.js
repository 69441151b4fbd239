// Leaflet pans, zooms and loads the base map; the streets go on canvases of our own,
// as a few long paths, because ten thousand separate layers would be slow.

function streetMap(map, plan) {
  // Every vertex in the pixels of zoom level 0.
  const xs = new Float64Array(plan.points.length / 2);
  const ys = new Float64Array(xs.length);
  for (let i = 0; i < xs.length; i++) {
    ({ x: xs[i], y: ys[i] } = map.project([plan.points[2 * i + 1], plan.points[2 * i]], 0));
  }

  function verticesOf(street, backwards = false) {
    const first = plan.offsets[street];
    const vertices = Array.from({ length: plan.offsets[street + 1] - first }, (_, i) => first + i);
    return backwards ? vertices.reverse() : vertices;
  }

  function boundsOf(vertices) {
    const bounds = L.latLngBounds([]);
    for (const i of vertices) bounds.extend([plan.points[2 * i + 1], plan.points[2 * i]]);
    return bounds;
  }

  // The last index whose value, in a rising list, is at most `wanted`.
  function lastUpTo(count, valueAt, wanted) {
    let low = 0, high = count - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (valueAt(middle) <= wanted) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  const canvases = [];

  class Canvas {
    constructor(paint) {
      this.paint = paint;
      canvases.push(this);
      this.element = L.DomUtil.create("canvas", "leaflet-zoom-animated", map.getPane("overlayPane"));
      this.element.style.position = "absolute";
      this.pen = this.element.getContext("2d");
      map.on("moveend resize", () => this.redraw());
      map.on("zoom", () => this.follow(map.getCenter(), map.getZoom()));
      map.on("zoomanim", (event) => this.follow(event.center, event.zoom));
    }

    // While a zoom lasts, the old picture is stretched.
    follow(centre, zoom) {
      if (!this.corner) return;
      const origin = map.project(centre, zoom).subtract(map.getSize().divideBy(2))
        .add(map.layerPointToContainerPoint([0, 0]));
      const offset = map.project(this.corner, zoom).subtract(origin);
      L.DomUtil.setTransform(this.element, offset, map.getZoomScale(zoom, this.zoom));
    }

    redraw() {
      const margin = map.getSize().multiplyBy(0.2).round();
      const topLeft = map.containerPointToLayerPoint(margin.multiplyBy(-1));
      const density = document.body.classList.contains("printing") ? 2 : Math.min(window.devicePixelRatio, 2);
      this.size = map.getSize().add(margin).add(margin);
      this.origin = topLeft.add(map.getPixelOrigin());
      this.corner = map.layerPointToLatLng(topLeft);
      this.zoom = map.getZoom();
      this.scale = 2 ** this.zoom;
      L.DomUtil.setPosition(this.element, topLeft);
      Object.assign(this.element, { width: this.size.x * density, height: this.size.y * density });
      Object.assign(this.element.style, { width: `${this.size.x}px`, height: `${this.size.y}px` });
      this.pen.scale(density, density);
      this.pen.lineJoin = "round";
      this.paint(this);
    }

    x(i) { return xs[i] * this.scale - this.origin.x; }
    y(i) { return ys[i] * this.scale - this.origin.y; }

    shows(street) {
      let sides = 15;
      for (let i = plan.offsets[street]; sides && i < plan.offsets[street + 1]; i++) {
        const x = this.x(i), y = this.y(i);
        sides &= (x < 0) | ((x > this.size.x) << 1) | ((y < 0) << 2) | ((y > this.size.y) << 3);
      }
      return !sides;
    }

    stroke(colour, width, dashes = []) {
      Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
      this.pen.lineCap = dashes.length ? "butt" : "round";
      this.pen.setLineDash(dashes);
      this.pen.stroke();
    }

    streets(streets, ...style) {
      this.pen.beginPath();
      for (const street of streets) {
        if (!this.shows(street)) continue;
        const first = plan.offsets[street], last = plan.offsets[street + 1] - 1;
        let x = this.x(first), y = this.y(first);
        this.pen.moveTo(x, y);
        for (let i = first + 1; i <= last; i++) {
          if (i < last && Math.abs(this.x(i) - x) + Math.abs(this.y(i) - y) < 2) continue;
          this.pen.lineTo((x = this.x(i)), (y = this.y(i)));
        }
      }
      this.stroke(...style);
    }

    // Each line is moved to its right by `pixelsOf(its index)`.
    beside(lines, pixelsOf, ...style) {
      this.pen.beginPath();
      lines.forEach((line, index) => {
        if (!this.shows(line)) return;
        const first = plan.offsets[line], last = plan.offsets[line + 1] - 1, pixels = pixelsOf(index);
        for (let i = first; i <= last; i++) {
          const a = Math.max(i - 1, first), b = Math.min(i + 1, last);
          const dx = xs[b] - xs[a], dy = ys[b] - ys[a], share = pixels / (Math.hypot(dx, dy) || 1);
          this.pen[i > first ? "lineTo" : "moveTo"](this.x(i) - share * dy, this.y(i) + share * dx);
        }
      });
      this.stroke(...style);
    }

    // An arrowhead on each line of vertices that is long enough on the screen, a little past its
    // middle, so that the two directions of one street do not hide each other.
    arrows(lines, size, colour) {
      this.pen.beginPath();
      for (const vertices of lines) {
        const along = [0];
        for (let i = 1; i < vertices.length; i++) {
          const a = vertices[i - 1], b = vertices[i];
          along.push(along[i - 1] + Math.hypot(xs[a] - xs[b], ys[a] - ys[b]));
        }
        if (along.at(-1) * this.scale < 6 * size) continue;
        const { x, y, angle } = this.locate(vertices, along, 0.65 * along.at(-1));
        [0, 2.5, -2.5, 0].forEach((turn, corner) => this.pen[corner ? "lineTo" : "moveTo"](
          x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn)));
      }
      this.fill(colour);
    }

    locate(vertices, along, distance) {
      const index = Math.min(lastUpTo(along.length, (i) => along[i], distance), along.length - 2);
      const a = vertices[index], b = vertices[index + 1];
      const share = (distance - along[index]) / (along[index + 1] - along[index] || 1);
      const dx = this.x(b) - this.x(a), dy = this.y(b) - this.y(a);
      return { index, x: this.x(a) + share * dx, y: this.y(a) + share * dy, angle: Math.atan2(dy, dx) };
    }

    dot(x, y, radius, colour) {
      this.pen.beginPath();
      this.pen.arc(x, y, radius, 0, 2 * Math.PI);
      this.fill(colour);
    }

    fill(colour) {
      this.stroke("#fff", 2);
      this.pen.fillStyle = colour;
      this.pen.fill();
    }
  }

  // Lines past `streetCount`, if there is one, are no streets.
  const allStreets = plan.offsets.slice(1).slice(0, plan.streetCount).map((_, street) => street);
  const typicalLength = allStreets
    .map((s) => [plan.offsets[s], plan.offsets[s + 1] - 1])
    .map(([a, b]) => Math.hypot(xs[a] - xs[b], ys[a] - ys[b]))
    .sort((a, b) => a - b)[allStreets.length >> 1];

  function nearestStreet({ x, y }, reach, among = allStreets) {
    let found = null;
    for (const street of among) {
      for (let i = plan.offsets[street]; i < plan.offsets[street + 1] - 1; i++) {
        const dx = xs[i + 1] - xs[i], dy = ys[i + 1] - ys[i];
        const share = Math.min(Math.max(((x - xs[i]) * dx + (y - ys[i]) * dy) / (dx * dx + dy * dy), 0), 1);
        const distance = Math.hypot(xs[i] + share * dx - x, ys[i] + share * dy - y);
        if (distance < reach) [found, reach] = [street, distance];
      }
    }
    return found;
  }

  function paintPlaces(canvas) {
    for (const [kind, corners, turn] of [["end", 16, 0], ["start", 4, 0.5], ["dump", 3, -0.75]]) {
      for (let i = 0; i < plan.places[kind].length; i += 2) {
        const { x, y } = map.project([plan.places[kind][i + 1], plan.places[kind][i]]).subtract(canvas.origin);
        const radius = { end: 6, start: 9, dump: 11 }[kind];
        canvas.pen.beginPath();
        for (let corner = 0; corner <= corners; corner++) {
          const angle = (2 * Math.PI * (corner + turn)) / corners;
          canvas.pen.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
        }
        canvas.fill("#111");
      }
    }
  }

  function show(vertices) {
    if (vertices.length) map.fitBounds(boundsOf(vertices), { padding: [24, 24], maxZoom: 18, animate: false });
    else map.setView([0, 0], 2);
    for (const canvas of canvases) canvas.redraw();
  }

  return { xs, ys, verticesOf, lastUpTo, canvases, Canvas, allStreets, typicalLength, nearestStreet, paintPlaces, show };
}
