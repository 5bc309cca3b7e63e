// The list of sliders, and the values that they have moved.

import { byId, fill, html } from "./dom.js";
import { roundedUp } from "./numbers.js";
import { Slider } from "./slider.js";

/** @typedef {{name: string, value: number, meaning: string, isStart: boolean, isDerived: boolean}} Parameter */

/** A model with more has a search box, and its arrays are folded. */
const FEW = 20;
const MOST_IN_LIST = 100;

const filter = byId("filter");

/** As the text defines them. @type {Map<string, Parameter>} */
let defined = new Map();
/** @type {Map<string, number>} */
const moved = new Map();
/** What the derived ones have come to. @type {Map<string, number>} */
let derived = new Map();
/** @type {Map<string, Slider>} */
const sliders = new Map();
/** The arrays that the user has unfolded. @type {Set<string>} */
const unfolded = new Set();
let onChange = () => {};

export const values = () => Object.fromEntries(moved);

/** @param {() => void} listener */
export function start(listener) {
  onChange = listener;
  filter.oninput = build;
  byId("reset").onclick = () => reset([...moved.keys()]);
}

/** A moved slider stays, unless the text now gives it another value. @param {Parameter[]} parameters */
export function define(parameters) {
  const before = defined;
  defined = new Map(parameters.map((own) => [own.name, own]));
  for (const name of moved.keys()) {
    if (defined.get(name)?.value !== before.get(name)?.value) moved.delete(name);
  }
  derived = new Map();
  filter.hidden = defined.size <= FEW;
  build();
}

/** @param {Record<string, number>} newest */
export function follow(newest) {
  const before = derived;
  derived = new Map(Object.entries(newest));
  for (const [name, value] of derived) {
    if (!moved.has(name) && value !== before.get(name)) sliders.get(name)?.show(value, false);
  }
}

/** @param {string} name */
const valueOf = (name) => moved.get(name) ?? derived.get(name) ?? defined.get(name)?.value ?? 0;

/** @param {string[]} names */
function reset(names) {
  for (const name of names) {
    moved.delete(name);
    sliders.get(name)?.centre(valueOf(name), false);
  }
  onChange();
}

function build() {
  const wanted = filter.hidden ? "" : filter.value.trim().toLowerCase();
  const all = [...defined.values()].filter((own) => own.name.toLowerCase().includes(wanted));
  const population = [...defined.values()].reduce((most, own) => Math.max(most, own.isStart ? own.value : 0), 0);
  /** @param {string} heading @param {Parameter[]} members @param {number} usual */
  const section = (heading, members, usual = 1) =>
    members.length > 0 && html("div", {}, heading && html("h3", {}, heading), ...folded(members, usual, !wanted));
  sliders.clear();
  fill(
    byId("sliders"),
    section("", all.filter((own) => !own.isStart && !own.isDerived)),
    section("Derived, until moved", all.filter((own) => !own.isStart && own.isDerived)),
    section("Start values", all.filter((own) => own.isStart), roundedUp(population / 2 || 1)),
    all.length === 0 && html("p", { class: "note" }, "No name matches."),
  );
}

/** @param {Parameter[]} members @param {number} usual @param {boolean} mayFold */
function folded(members, usual, mayFold) {
  const rows = (/** @type {Parameter[]} */ some) => limited(some, (own) => row(own, usual));
  if (!mayFold || defined.size <= FEW) return rows(members);
  const arrays = Map.groupBy(members, (own) => own.name.replace(/\[.*\]/, "[…]"));
  return limited([...arrays], ([name, entries]) => {
    if (entries.length === 1) return row(entries[0], usual);
    const about = ` ${entries[0].meaning || `${entries.length} values`}`;
    const summary = html("summary", { class: "name" }, html("b", {}, name), about);
    const details = html("details", { open: unfolded.has(name) }, summary);
    // A matrix may have thousands of entries, so they are made only when they are wanted.
    details.ontoggle = () => {
      unfolded[details.open ? "add" : "delete"](name);
      if (details.children.length === 1) details.append(...rows(entries.map((own) => ({ ...own, meaning: "" }))));
    };
    return details;
  });
}

/** @template T @param {T[]} items @param {(item: T) => Element} make */
function limited(items, make) {
  const rest = items.length - MOST_IN_LIST;
  const note = rest > 0 ? [html("p", { class: "note" }, `${rest} more can be found by name.`)] : [];
  return [...items.slice(0, MOST_IN_LIST).map(make), ...note];
}

/** @param {Parameter} parameter @param {number} usual */
function row({ name, meaning }, usual) {
  const move = (/** @type {number} */ value) => {
    moved.set(name, value);
    slider.show(value, true);
    onChange();
  };
  const slider = new Slider({ name, meaning, usual }, move, () => reset([name]));
  slider.show(valueOf(name), moved.has(name));
  sliders.set(name, slider);
  return slider.element;
}
