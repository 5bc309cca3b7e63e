// One value, with a slider, a box to type in, and a way back.

import { button, html } from "./dom.js";
import { readable, roundedUp, typed } from "./numbers.js";

const STOPS = 200;

/** @typedef {{low: number, high: number, isLog: boolean}} Range With `isLog`, the ends are powers of ten. */

/**
 * A range about a value. A value below one is often a share, so its range ends at one.
 * @param {number} value @param {number} usual The end of a range about zero. @param {boolean} isLog
 * @returns {Range}
 */
function rangeAbout(value, usual, isLog) {
  if (value > 0 && (isLog || value < 1e-3 || value >= 1e5)) {
    const power = Math.round(Math.log10(value));
    return { low: Math.max(power - 2, -323), high: Math.min(power + 2, 308), isLog: true };
  }
  const reach = value ? roundedUp(Math.min(2 * Math.abs(value), 1e307)) : usual;
  return { low: value < 0 ? -reach : 0, high: Math.abs(value) < 1 && value ? Math.min(reach, 1) : reach, isLog: false };
}

export class Slider {
  /** @type {Range} */
  #range = { low: NaN, high: NaN, isLog: false };

  /**
   * @param {{name: string, meaning?: string, usual?: number, isLog?: boolean}} about
   * @param {(value: number) => void} onMove
   * @param {() => void} onReset
   */
  constructor({ name, meaning, usual = 1, isLog = false }, onMove, onReset) {
    this.rangeAbout = (/** @type {number} */ value) => rangeAbout(value, usual, isLog);
    this.track = html("input", { type: "range", min: 0, max: STOPS, "aria-label": name });
    this.box = html("input", { type: "text", autocomplete: "off", "aria-label": `Value of ${name}` });
    this.back = button("↺", () => (onReset(), this.track.focus()), { "aria-label": `Reset ${name}`, title: "Reset" });
    const label = html("span", { class: "name", title: meaning }, html("b", {}, name), meaning && ` ${meaning}`);
    this.element = html("div", { class: "slider" }, label, this.track, this.box, this.back);

    this.track.oninput = () => {
      const { low, high, isLog } = this.#range;
      const place = low + (high - low) * (this.track.valueAsNumber / STOPS);
      onMove(Number((isLog ? 10 ** place : place).toPrecision(3)));
    };
    this.box.onchange = () => {
      const value = typed(this.box.value);
      this.box.ariaInvalid = String(value === null);
      if (value !== null) onMove(value);
    };
  }

  /** The range moves only if the value has left it. @param {number} value @param {boolean} isMoved */
  show(value, isMoved) {
    const stop = () => {
      const { low, high, isLog } = this.#range;
      return Math.round((((isLog ? Math.log10(value) : value) - low) / (high - low)) * STOPS);
    };
    if (!(stop() >= 0 && stop() <= STOPS)) this.#range = this.rangeAbout(value);
    this.track.value = stop();
    this.box.value = this.track.ariaValueText = readable(value, 6);
    this.box.ariaInvalid = null;
    this.back.disabled = !isMoved;
  }

  /** Shows it in a new range about it. @param {number} value @param {boolean} isMoved */
  centre(value, isMoved) {
    this.#range = this.rangeAbout(value);
    this.show(value, isMoved);
  }
}
