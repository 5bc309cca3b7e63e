// The library's errors and warnings.

import { button, html } from "./dom.js";

/**
 * @typedef {{line: number, column: number, width: number}} Place Counted in characters, from 1.
 * @typedef {{level: string, text: string, help?: string | null, place?: Place | null}} Message
 */

/** What is in backticks becomes code. @param {string} text */
export function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));
}

/** A list item, whose line number leads there. @param {Message} message @param {(place: Place) => void} [visit] */
export function item({ level, text, help, place }, visit) {
  const link = place && visit && button(`Line ${place.line}`, () => visit(place), { class: "link" });
  const remedy = help && html("span", { class: "help" }, ...prose(help));
  return html("li", { class: level }, link, link && ": ", ...prose(text), remedy);
}
