// Names the curves, and lets the user hide some.

import { byId, fill, html } from "./dom.js";
import { pen, sample } from "./plot.js";

/** @type {Set<string>} */
export const hidden = new Set();

let listed = "";

/** @param {string[]} names @param {() => void} onToggle */
export function show(names, onToggle) {
  // Making it again would take the keyboard's focus away.
  if (listed === names.join("\n")) return;
  listed = names.join("\n");
  const entry = (/** @type {string} */ name, /** @type {number} */ index) => {
    const box = html("input", { type: "checkbox", checked: !hidden.has(name) });
    box.onchange = () => {
      hidden[box.checked ? "delete" : "add"](name);
      onToggle();
    };
    return html("label", {}, box, sample(pen(index)), name);
  };
  fill(byId("legend"), ...names.map(entry));
}
