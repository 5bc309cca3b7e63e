// Makes elements. Strings become text nodes, so nothing that a user types is ever read as markup.

/**
 * @typedef {Record<string, string | number | boolean | null | undefined>} Attributes
 * @typedef {Node | string | false | null | undefined} Child Only nodes and strings are kept.
 */

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children @returns {any} */
export function html(tag, attributes = {}, ...children) {
  return fill(described(document.createElement(tag), attributes), ...children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return fill(described(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), ...children);
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
  return element;
}

/** @param {Element} element @param {Attributes} attributes */
function described(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

/** @param {Child} label @param {() => void} act @param {Attributes} attributes @returns {HTMLButtonElement} */
export function button(label, act, attributes = {}) {
  return Object.assign(html("button", attributes, label), { onclick: act });
}
