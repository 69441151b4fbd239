// The geometry of a page's data. A street is an index into its `offsets`, and a vertex one into
// `xs` and `ys`, which are in the world's pixels. Lines past `streetCount`, if given, are no streets.
//
//   all, typicalLength, verticesOf(street, backwards), lonLatsOf(street), middleOf(street),
//   nearestStreet(world, reach, among), streetsInside(ring of lonLats, among), cornersOf(streets)

import { clamp, toLonLat, toWorld, worldX, worldY } from "./mercator.js";

// The last index whose value, in a rising list, is at most `wanted`.
export function lastUpTo(count, valueAt, wanted) {
  let low = 0, high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (valueAt(middle) <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class Streets {
  constructor({ points, offsets, streetCount = offsets.length - 1 }) {
    const xs = new Float64Array(points.length / 2), ys = new Float64Array(xs.length);
    for (let i = 0; i < xs.length; i++) {
      xs[i] = worldX(points[2 * i]);
      ys[i] = worldY(points[2 * i + 1]);
    }
    const all = Array.from({ length: streetCount }, (_, street) => street);
    Object.assign(this, { offsets, xs, ys, all });
    const lengths = new Float64Array(all.map((street) => this.apart(offsets[street], offsets[street + 1] - 1) || 0));
    this.typicalLength = lengths.sort()[streetCount >> 1] ?? 0;
  }

  apart(a, b) { return Math.sqrt((this.xs[a] - this.xs[b]) ** 2 + (this.ys[a] - this.ys[b]) ** 2); }
  worldOf(vertex) { return [this.xs[vertex], this.ys[vertex]]; }
  lonLatsOf(street) { return this.verticesOf(street).map((vertex) => toLonLat(this.worldOf(vertex))); }

  verticesOf(street, backwards = false) {
    const vertices = [];
    for (let i = this.offsets[street]; i < this.offsets[street + 1]; i++) vertices.push(i);
    return backwards ? vertices.reverse() : vertices;
  }

  // How far along a line of vertices each of them lies.
  along(vertices) {
    let sum = 0;
    return vertices.map((vertex, i) => (sum += i ? this.apart(vertices[i - 1], vertex) : 0));
  }

  // The point at a share of such a line's length, the vertex before it, and the heading there.
  locate(vertices, share, along = this.along(vertices)) {
    const { xs, ys } = this, distance = share * along.at(-1);
    const index = Math.min(lastUpTo(along.length, (i) => along[i], distance), along.length - 2);
    const a = vertices[index], b = vertices[index + 1], dx = xs[b] - xs[a], dy = ys[b] - ys[a];
    const part = (distance - along[index]) / (along[index + 1] - along[index] || 1);
    return { index, world: [xs[a] + part * dx, ys[a] + part * dy], angle: Math.atan2(dy, dx) };
  }

  middleOf(street) { return toLonLat(this.locate(this.verticesOf(street), 0.5).world); }

  // Two corners of the box round them, or none.
  cornersOf(streets) {
    const { xs, ys, offsets } = this;
    let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
    for (const street of streets) {
      for (let i = offsets[street]; i < offsets[street + 1]; i++) {
        left = Math.min(left, xs[i]);
        right = Math.max(right, xs[i]);
        top = Math.min(top, ys[i]);
        bottom = Math.max(bottom, ys[i]);
      }
    }
    return left > right ? [] : [toLonLat([left, bottom]), toLonLat([right, top])];
  }

  nearestStreet([x, y], reach, among = this.all) {
    const { xs, ys, offsets } = this;
    let found = null, least = reach ** 2;
    for (const street of among) {
      for (let i = offsets[street]; i < offsets[street + 1] - 1; i++) {
        const dx = xs[i + 1] - xs[i], dy = ys[i + 1] - ys[i];
        const share = clamp(((x - xs[i]) * dx + (y - ys[i]) * dy) / (dx * dx + dy * dy), 0, 1);
        const square = (xs[i] + share * dx - x) ** 2 + (ys[i] + share * dy - y) ** 2;
        if (square < least) [found, least] = [street, square];
      }
    }
    return found;
  }

  // Those whose middle is inside, by the even-odd rule.
  streetsInside(ring, among = this.all) {
    const corners = ring.map(toWorld);
    return [...among].filter((street) => {
      if (this.offsets[street + 1] - this.offsets[street] < 2) return false;
      const [x, y] = this.locate(this.verticesOf(street), 0.5).world;
      let isInside = false;
      for (let i = 0, a = corners.at(-1); i < corners.length; a = corners[i++]) {
        const b = corners[i];
        if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) isInside = !isInside;
      }
      return isInside;
    });
  }
}
