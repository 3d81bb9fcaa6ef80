// Takes changes back. The page remembers its own, so that one key undoes the last.

import { go, view } from "./address.js";
import { post } from "./api.js";
import { h } from "./dom.js";
import { announce, hear } from "./events.js";
import { guarded, tell } from "./notices.js";
import { onceButton } from "./once.js";
import { answered, flush, inTurn, patiently, unsent } from "./outbox.js";
import { underWay } from "./underway.js";
import { counted, number } from "./wording.js";

/** These stand for steps that the key cannot undo, so that it does not pass over them to an earlier one. */
const UNNUMBERED = { refusal: "Nothing was undone, since the answer to your last change was lost. You can undo it under History." };
const FOR_REVIEW = { refusal: "Nothing was undone, since a text that is saved for review is still a draft. Change it, or choose “Discard draft” under its box." };
const done = [];

hear("lost", () => done.push(UNNUMBERED));

/** `where` is the view in which it was made. */
export function madeChange(change, message, where = {}) {
  if (!change) return tell(message);
  const made = { change, where };
  done.push(made);
  tell(message, { action: onceButton(["Undo", h("kbd", {}, "Ctrl+U")], () => undoInView(made)) });
}

/** Typing has stored the draft already, so there is no step to take back. */
export function savedForReview(message) {
  done.push(FOR_REVIEW);
  tell(message);
}

export const undoLast = guarded(async () => {
  await patiently(flush().then(answered));
  if (unsent().some((slot) => slot.confirmed)) throw new Error("Nothing was undone, since a text that you have confirmed is still waiting.");
  const last = done.at(-1);
  if (!last) return tell("Nothing has been published since this page was opened. Earlier changes are under History.");
  if (last.refusal) throw new Error(last.refusal);
  await undoInView(last);
});

async function undoInView({ change, where }) {
  await takeBack(change);
  const isElsewhere = Object.entries(where).some(([name, value]) => view[name] !== value);
  if (isElsewhere && view.pane !== "review") await go({ ...where, pane: "" });
}

export const undo = guarded(takeBack);

async function takeBack(change) {
  const job = { name: `The undo of change ${change}`, after: change, entry: { undoes: change } };
  const answer = await underWay(job, async () => {
    await flush();
    return inTurn((options) => post("undo", { change }, {}, options));
  });
  const { texts, left, named, warnings } = answer;
  done.splice(0, done.length, ...done.filter((one) => one.change !== change));
  const more = left > named.length ? ` and ${number(left - named.length)} more` : "";
  const rest = named.length ? ` Changed again since, and left: ${named.join(", ")}${more}.` : left ? ` Left, since the site does not show them to you: ${number(left)}.` : "";
  const warned = warnings.slice(0, 3).map((text) => ` Warning: ${text}.`).join("");
  tell(`${texts ? `Took back ${counted(texts, "text")}.` : "Nothing of that change is left to take back."}${rest}${warned}`, { isError: left > 0 });
  announce("changed");
}
