// Numbers as people read and type them.

/** Whole digits are never rounded to zeros, and narrow spaces group them. @param {number | null | undefined} x */
export function readable(x, digits = 5) {
  if (x == null) return "–";
  const [size, rounded] = [Math.abs(x), Number(x.toPrecision(digits))];
  if (size >= 1e8 || (size > 0 && size < 1e-4)) return scientific(rounded);
  const plain = String(size >= 10 ** digits ? Math.round(x) : rounded);
  return size < 1e4 ? plain : plain.replace(/(?<!\.\d*)\B(?=(\d{3})+\b)/g, "\u202f");
}

/** @param {number} x */
export const scientific = (x) => x.toExponential().replace("+", "");

/** A finite number or a fraction such as 1/7, or else null. @param {string} text */
export function typed(text) {
  const parts = text.replaceAll("−", "-").replaceAll("\u202f", "").split("/");
  const [above, below = 1] = parts.map((part) => (part.trim() ? Number(part) : NaN));
  return parts.length <= 2 && Number.isFinite(above / below) ? above / below : null;
}

/** The least of 1, 2 or 5 times a power of ten that reaches a positive number. @param {number} x */
export function roundedUp(x) {
  const power = Math.floor(Math.log10(x));
  const round = [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((own) => own >= x);
  return Math.min(round ?? x, Number.MAX_VALUE);
}
