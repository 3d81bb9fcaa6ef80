// Tells what has become of a text that was sent, also if its record is no longer open.

import { h, inLanguage } from "./dom.js";
import { announce, hear } from "./events.js";
import { withoutCodes } from "./marks.js";
import { tell } from "./notices.js";
import { languageOf, mayPublish } from "./session.js";
import { madeChange, savedForReview } from "./undo.js";

const LONGEST_QUOTE = 40;

export function shortened(text) {
  const words = [...withoutCodes(text.replace(/<br\d+\/>/g, " "))];
  const shown = words.length > LONGEST_QUOTE ? [...words.slice(0, LONGEST_QUOTE - 1), "…"] : words;
  return shown.join("");
}

export const quoted = (text, locale) => h("q", inLanguage(languageOf(locale)), shortened(text));

export function watchAnswers(currentEditor) {
  hear("outbox", () => currentEditor()?.takeUpWaiting());
  hear("answered", ({ slot, action, text, answer }) => {
    const editor = currentEditor();
    editor?.onAnswer(slot, action, answer);
    if (answer?.outcome === "gone" && text) {
      tell(["The original of this text is gone: ", quoted(text, slot.target.locale), ". Your text is kept as a draft, at the end of the record."], { isError: true });
    } else if (action === "publish") {
      reportPublishing(slot, text, answer, editor);
    }
  });
}

function reportPublishing(slot, text, answer, editor) {
  const quote = quoted(text, slot.target.locale);
  if (answer?.outcome !== "saved") {
    const reason = slot.problem?.message ?? "It has changed meanwhile.";
    if (!editor?.returnTo(slot)) tell([quote, mayPublish(slot.target) ? " was not published. " : " was not saved for review. ", reason], { isError: true });
    return;
  }
  // The answer decides, since the user's rights may have changed since they signed in.
  const { draft, state } = answer.row;
  const isStale = draft ? draft.outdated : state === "stale";
  const warnings = answer.warnings.filter((clause) => !clause.startsWith("saved as a draft")).map((clause) => ` Warning: ${clause}.`);
  const message = [draft ? "Saved as a draft for review: " : "Published: ", quote, isStale && " It is stale, since the original has changed meanwhile.", warnings];
  // A text that was sent again changes nothing, if the first try has arrived.
  if (!answer.change && !draft) announce("lost");
  if (draft) savedForReview(message);
  else madeChange(answer.change, message, { ...slot.target, text: answer.row.key });
  if (isStale) editor?.returnTo(slot);
}
