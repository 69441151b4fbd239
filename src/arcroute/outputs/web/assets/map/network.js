// What was read: each street in the colour of its group, with arrows on those that are one-way.
// drawNetwork(view, data) takes `page_data` of network_page.py, and gives a Layer (layer.js) with
//
//   groups: the one-way streets, and then the data's groups
//   state: { group: the index among them of one that stands out, or null; hidden: a Set of their titles;
//            places: whether depots and dumps are drawn }
//   groupOf(street), and describe(street), a list of words

import { Layer, LEVELS } from "./layer.js";
import { clamp } from "./mercator.js";

const DIRECTIONS = ["", "one-way", "one-way", "two-way"];

class NetworkLayer extends Layer {
  constructor(view, data) {
    super(view, data, { group: null, hidden: new Set(), places: true });
    const streets = this.streets.all.filter((street) => this.isOneWay(street));
    const oneWay = { title: "One-way", size: data.oneWay, reason: "of all that is usable", streets, colour: "#9b4dca", weight: 1, dashes: [] };
    this.groups = [oneWay, ...data.groups];
    this.addCanvas(LEVELS.network, (canvas) => this.#paint(canvas));
  }

  isOneWay(street) { return DIRECTIONS[this.data.directions[street]] === "one-way"; }
  groupOf(street) { return this.data.groups.find((group) => group.streets.includes(street)); }
  framed() { return this.groups[this.state.group]?.streets ?? []; }

  describe(street) {
    const { names, ids, directions } = this.data, { title, reason } = this.groupOf(street);
    return [names[street] || "Unnamed", title, reason, DIRECTIONS[directions[street]], ids[street] && `id ${ids[street]}`].filter(Boolean);
  }

  #paint(canvas) {
    const { data, state } = this, focus = this.groups[state.group];
    const width = clamp(Math.sqrt(this.streets.typicalLength * canvas.scale) / 2.2, 1, 4);
    const groups = data.groups.filter((group) => group !== focus && !state.hidden.has(group.title)).reverse();
    for (const group of focus ? [...groups, focus] : groups) {
      canvas.pen.globalAlpha = focus && group !== focus ? 0.2 : 1;
      canvas.streets(group.streets, group.colour, Math.max(width * group.weight, 1) + (group === focus ? 1.5 : 0), group.dashes);
    }
    for (const group of focus ? [focus] : state.hidden.has("One-way") ? [] : groups) {
      const oneWay = group.streets.filter((street) => this.isOneWay(street));
      canvas.arrows(oneWay, (i) => data.directions[oneWay[i]] === 2, 3 + width, "#1d232a");
    }
    canvas.pen.globalAlpha = 1;
    if (state.places) canvas.places(data.places);
  }
}

export const drawNetwork = (view, data) => new NetworkLayer(view, data);
