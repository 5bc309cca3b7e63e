// Questions to the program that serves the page.

/** @import { Message } from "./messages.js" */
/** @typedef {{answer?: any, errors?: Message[]}} Reply It has one of the two. */

/** @param {string} path @param {object} question @param {"json" | "blob"} form @returns {Promise<Reply>} */
export async function ask(path, question, form = "json") {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(question) });
    return response.ok ? { answer: await response[form]() } : await response.json();
  } catch {
    return { errors: [{ level: "error", text: "epidtm does not answer", help: "start `epidtm explore` again" }] };
  }
}

/**
 * Gives a function that keeps an element up to date. One question is out at a time, and only the newest waits,
 * so answers come in order and work never piles up. The element is `aria-busy` meanwhile.
 * @template {object} Question
 * @param {string} path @param {Element} element @param {(reply: Reply, question: Question) => void} show
 * @returns {(question: Question) => Promise<void>}
 */
export function follower(path, element, show) {
  /** @type {Question | null} */
  let waiting = null;
  return async (newest) => {
    waiting = newest;
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      while (waiting) {
        const question = waiting;
        waiting = null;
        show(await ask(path, question), question);
      }
    } finally {
      element.ariaBusy = null;
    }
  };
}
