// Takes changes back. The page remembers its own, so that one key undoes the last.

import { go, view } from "./address.js";
import { post } from "./api.js";
import { h } from "./dom.js";
import { announce } from "./events.js";
import { guarded, tell } from "./notices.js";
import { onceButton } from "./once.js";
import { answered, flush, inTurn } from "./outbox.js";
import { underWay } from "./underway.js";
import { counted, number } from "./wording.js";

const done = [];

/** `where` is the view in which it was made. */
export function madeChange(change, message, where = {}) {
  if (change) done.push({ change, where });
  tell(message, { action: change && onceButton(["Undo", h("kbd", {}, "Ctrl+U")], undoLast) });
}

export const undoLast = guarded(async () => {
  await flush();
  await answered();
  const last = done.at(-1);
  if (!last) return tell("Nothing has been published since this page was opened. Earlier changes are under History.");
  await takeBack(last.change);
  if (Object.entries(last.where).some(([name, value]) => view[name] !== value) && view.pane !== "review") await go({ ...last.where, pane: "" });
});

export const undo = guarded(takeBack);

async function takeBack(change) {
  await flush();
  const job = { name: `The undo of change ${change}`, after: change, entry: { undoes: change } };
  const answer = await underWay(job, () => inTurn((options) => post("undo", { change }, {}, options)));
  const { texts, left, named, warnings } = answer;
  done.splice(0, done.length, ...done.filter((one) => one.change !== change));
  const more = left > named.length ? ` and ${number(left - named.length)} more` : "";
  const rest = named.length ? ` Changed again since, and left: ${named.join(", ")}${more}.` : left ? ` Left, since the site does not show them to you: ${number(left)}.` : "";
  const warned = warnings.slice(0, 3).map((text) => ` Warning: ${text}.`).join("");
  tell(`${texts ? `Took back ${counted(texts, "text")}.` : "Nothing of that change is left to take back."}${rest}${warned}`, { isError: left > 0 });
  announce("changed");
}
