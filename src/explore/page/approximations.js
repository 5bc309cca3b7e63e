// Which approximations are wanted, and how long each holds.

import { button, byId, fill, html } from "./dom.js";
import { item, prose } from "./messages.js";
import { readable, roundedUp } from "./numbers.js";
import { pen, sample } from "./plot.js";

/**
 * @import { Message } from "./messages.js"
 * @typedef {{label: string, method?: string, holdsUntil?: number, messages: Message[]}} Outcome
 */

const [controls, order] = ["methods", "order"].map(byId);

export function wanted() {
  return { methods: [...controls.querySelectorAll(":checked")].map((box) => box.value), order: order.valueAsNumber };
}

/** @param {() => void} onChange */
export function start(onChange) {
  controls.oninput = () => {
    order.nextElementSibling.value = order.value;
    onChange();
  };
}

/** @param {Outcome[]} outcomes @param {Message[]} errors @param {number} to @param {(to: number) => void} zoom */
export function describe(outcomes, errors, to, zoom) {
  const line = (/** @type {Outcome} */ { label, method, holdsUntil = 0, messages }) => {
    if (!method) return item({ ...messages[0], text: `${label}: ${messages[0].text}` });
    const reach = holdsUntil < to ? `up to t = ${readable(holdsUntil, 3)}` : "throughout";
    const isBrief = holdsUntil > 0 && holdsUntil < to / 10;
    return html(
      "li",
      {},
      sample({ ...pen(0, method), stroke: "currentColor" }),
      html("b", {}, label),
      ` is within 1% ${reach}. `,
      isBrief && button("Zoom in", () => zoom(roundedUp(2 * holdsUntil)), { class: "link" }),
      // The first warning says at length how long it holds.
      ...messages.slice(1).map(({ text }) => html("span", { class: "help" }, ...prose(text))),
    );
  };
  fill(byId("approximations"), ...outcomes.map(line), ...errors.map((error) => item(error)));
}
