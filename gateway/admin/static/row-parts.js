// What stands around a row's original and its box: its state, remarks, marks and tools.

import { button, h, inLanguage } from "./dom.js";
import { compared, explained, mark, marked } from "./marks.js";
import { lacking, piecesOf } from "./pieces.js";
import { languageOf, mayEdit, session } from "./session.js";
import { showVersions } from "./versions.js";
import { badge, moment, sentence } from "./wording.js";

const LONG_TEXT = 400;
const STATES = { missing: "Missing", stale: "Stale", translated: "Published" };

/** A click on these leaves the caret in the box. */
export const keepsFocus = { onmousedown: (event) => event.preventDefault() };

export function labelOf({ data, place }) {
  const where = data.where === "whole" ? "as a whole" : data.where;
  return [data.label, where !== "text" && where, place].filter(Boolean).join(" · ");
}

export function about(row) {
  const { state, draft, published, found } = row.data;
  const made = draft ?? published;
  const engine = draft?.engine ?? published?.engine;
  const by = made?.author ? [h("bdi", {}, made.author), ", ", moment(made.time)] : made && `from the source ${made.source}`;
  return [
    h("span.label", { title: row.data.field }, labelOf(row)),
    STATES[state] && !(draft && state === "missing") && badge(state, STATES[state]),
    draft && badge("draft", "Draft"),
    engine && badge("machine", engine === "reuse" ? "Reused" : `Machine: ${engine}`),
    found && badge("found", "Found"),
    h("span.status", {}, row.slot.isWaiting ? progressOf(row.slot, row.onlyDrafts) : by),
  ];
}

function progressOf({ confirmed, problem, isStuck }, onlyDrafts) {
  if (isStuck) return "Not saved";
  if (confirmed && !onlyDrafts) return problem ? "Waiting to be published" : "Publishing…";
  return problem ? "Kept in this browser" : "Saving…";
}

export function remarks(row) {
  const { data, slot } = row;
  if (slot.conflict) return conflictIn(row);
  const isEmpty = row.box.text.trim() === "";
  const isAsSaved = slot.pending === null && !isEmpty;
  const refusal = slot.problem && !(slot.problem.mayPass && slot.isWaiting) && slot.problem.message;
  const findings = refusal || !isAsSaved ? [] : [...data.errors, ...data.warnings];
  return [
    refusal && h("p.error", {}, explained(refusal, data.codes), slot.problem.mayPass && " Your text is kept. Try again later."),
    findings.map((clause) => h(data.errors.length ? "p.error" : "p.warning", {}, explained(sentence(clause), data.codes))),
    row.isActive && !row.onlyDrafts && refusal && slot.problem.action === "publish" && !slot.problem.mayPass && data.warnings.length > 0 && !data.errors.length &&
      button("Publish anyway", () => row.editor.publish(row, true), { "data-name": "anyway" }),
    row.isGone && h("p.warning", {}, "This original is gone. Your text is kept at the end of the record."),
    row.hasNewOriginal && h("p.warning", {}, "The original has just changed. Your text counts as a translation of the earlier one, until you confirm it."),
    !row.hasNewOriginal && row.isActive && data.changes && h("p.soft", {}, "The original has changed", inBrief(data), row.isEditable && (row.onlyDrafts ? " Mend the text." : " Mend the text, or confirm it as it is.")),
    (row.isActive || isEmpty) && data.published && data.published.text.trim() !== row.box.text.trim() && data.published.text.length < 5 * LONG_TEXT && asPublished(row),
    data.former && data.published?.engine && asFormer(row),
    row.isActive && mayEdit(row.target) && !data.writable && h("p.soft", {}, "This text cannot be changed here: another source comes before the store, or another user's hidden draft is in the way."),
    data.where === "whole" && row.isEditable && row.editor.hasFoldedParts(row) &&
      button("Translate it paragraph by paragraph", () => row.editor.unfold(row), { "data-name": "unfold" }),
    row.isActive && data.state === "spare" && data.form === "segment" && h("p.soft", {}, `Readers get the whole translation until every part has a draft, and ${row.onlyDrafts ? "a reviewer publishes" : "you publish"} the record.`),
    row.isActive && data.form === "lines" && h("p.soft", {}, "A list: one item on each line."),
    row.isActive && row.hint && h("p.soft", {}, row.hint),
  ];
}

/** In a long text, the changed words may be out of sight. */
function inBrief(data) {
  const runs = data.original.length > LONG_TEXT ? data.changes.filter(([kind]) => kind !== "same") : [];
  if (!runs.length || runs.length > 6 || runs.some(([, text]) => text.length > 60)) return ".";
  return [": ", compared(runs, data).map((node, at) => [at > 0 && " ", node]), "."];
}

function asFormer({ data, target }) {
  const { text, author, changes } = data.former;
  return [
    h("p.soft.former", {}, "Before the machine, by ", h("bdi", {}, author), ": ", h("span", inLanguage(languageOf(target.locale)), marked(text, data))),
    changes && h("p.soft", {}, "The original since: ", compared(changes, data)),
  ];
}

function asPublished(row) {
  const text = h("span", inLanguage(languageOf(row.target.locale)), marked(row.data.published.text, row.data));
  return h("p.soft.published", {}, "Published: ", text);
}

function conflictIn(row) {
  const { draft, published } = row.slot.conflict;
  const theirs = draft && !draft.engine ? draft : (published ?? { text: "" });
  const deed = theirs === draft ? "saved a draft" : "published this";
  const isOwn = theirs.author === session.user;
  return h("div.conflict", {},
    h("p", {}, isOwn ? `You have ${deed} elsewhere` : [h("bdi", {}, theirs.author ?? "Someone"), ` has ${deed}`], " meanwhile:"),
    h("blockquote", inLanguage(languageOf(row.target.locale)), marked(theirs.text, row.data)),
    button(isOwn ? "Keep this one" : "Keep mine", () => row.settle(true), { "data-name": "mine" }), " ",
    button(isOwn ? "Take the other" : "Take theirs", () => row.settle(false), { "data-name": "theirs" }),
  );
}

export function pieceButtons(row) {
  return piecesOf(row.data).map((piece) => {
    const isLacking = lacking(piece, row.data, row.box.text).length > 0;
    const face = piece.isCode ? mark(piece.tokens[0], row.data.codes) : h("code", {}, piece.tokens[0]);
    const state = isLacking ? (piece.essential ? "needed" : "unused") : "used";
    const key = piece.number <= 9 && h("kbd", {}, `Ctrl+${piece.number}`);
    const attributes = { class: `piece ${state}`, tabindex: -1, ...keepsFocus };
    return button([face, isLacking ? key : h("span", { role: "img", "aria-label": "is in the text" }, "✓")], () => row.insert(piece), attributes);
  });
}

export function toolbar(row) {
  const { editor, data, isEditable } = row;
  const isReview = (data.state === "stale" || row.kinds.includes("machine")) && row.slot.pending === null && !(data.draft && !data.draft.engine);
  const mayPublish = isEditable && !(data.state === "spare" && data.form === "segment");
  const verb = isReview ? "Confirm" : "Publish";
  const tools = [
    mayPublish && ["publish", row.onlyDrafts ? "Save for review" : verb, () => editor.publish(row), "Ctrl+Enter"],
    isEditable && ["copy", "Copy original", () => row.take(row.data.original), "Ctrl+O"],
    isEditable && editor.recordView.hasEngine && ["engine", "Ask the engine", () => row.suggestions.askEngine(), "Ctrl+M"],
    session.writable.includes(row.target.resource) && ["versions", "Versions", () => showVersions(row), "Ctrl+H"],
    isEditable && data.draft && ["discard", "Discard draft", () => editor.takeAway(row, "discard")],
    isEditable && !row.onlyDrafts && !data.draft && data.published?.author && ["unpublish", "Unpublish", () => editor.takeAway(row, "unpublish")],
  ].filter(Boolean);
  const buttons = tools.map(([name, label, action, keys], at) => {
    const attributes = { "data-name": name, class: name === "publish" ? "primary" : "quiet", tabindex: at ? -1 : 0, ...keepsFocus };
    const shortcut = keys && { title: keys, "aria-keyshortcuts": keys.replace("Ctrl", "Control") };
    // The second click of a double click may land on the button that has taken the first one's place.
    const once = (event) => event.detail > 1 || action();
    return button([label, name === "publish" && h("kbd", { "aria-hidden": "true" }, keys)], once, { ...attributes, ...shortcut });
  });
  return buttons.length > 0 && h("div", { role: "toolbar", "aria-label": "This text", onkeydown: rove }, buttons);
}

/** The toolbar is one stop for Tab, and the arrows move inside it. */
function rove(event) {
  const next = { ArrowRight: event.target.nextElementSibling, ArrowLeft: event.target.previousElementSibling }[event.key];
  next?.focus();
}
