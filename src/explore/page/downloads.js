// Saves what the page shows.

import { byId, fill, html } from "./dom.js";
import { item } from "./messages.js";
import { ask } from "./server.js";

/** @param {string} name @param {() => string} typed The editor's text. @param {() => {text: string}} shown */
export function start(name, typed, shown) {
  for (const button of byId("downloads").querySelectorAll("button")) {
    button.onclick = async () => {
      const [{ ending }, question] = [button.dataset, shown()];
      // Text that has errors is still the user's work, and is saved as it stands.
      const isDraft = ending === "epi" && typed() !== question.text;
      const reply = isDraft ? { answer: new Blob([typed()]) } : await ask(`download.${ending}`, question, "blob");
      fill(byId("download-messages"), ...(reply.errors ?? []).map((error) => item(error)));
      if (!reply.answer) return;
      const href = URL.createObjectURL(reply.answer);
      html("a", { href, download: `${name}.${ending}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
  }
}
