// The keys, and the dialog that lists them.

import { go, view } from "./address.js";
import { $, h } from "./dom.js";
import { dialog } from "./notices.js";
import { flush } from "./outbox.js";
import { piecesOf } from "./pieces.js";
import { languageOf } from "./session.js";
import { insertTerm } from "./terms.js";
import { undoLast } from "./undo.js";
import { showVersions } from "./versions.js";

const insertByNumber = ({ row }, event) => {
  const piece = piecesOf(row.data).find(({ number }) => `Digit${number}` === event.code);
  if (piece) row.insert(piece);
};

async function search() {
  // On a narrow screen the list is there only while no record is open.
  if (!$("#search").offsetParent) await go({ id: "", text: "", pane: "" });
  $("#search").select();
}

/** The keys, what they do, what must be there for that, and the action. */
const KEYS = [
  ["Ctrl+Enter", "Publish or confirm this text, and go on to the next one that the filter shows", "row", ({ editor, row }) => editor.publish(row)],
  ["Ctrl+Shift+Enter", "Publish all drafts of this record", "editor", ({ editor }) => editor.publishAll()],
  ["Ctrl+U", "Undo what you published last", null, undoLast],
  ["Alt+↓", "Next text", "editor", ({ editor }) => editor.step(1)],
  ["Alt+↑", "Previous text", "editor", ({ editor }) => editor.step(-1)],
  ["Alt+PageDown", "Next record", "editor", ({ editor }) => editor.turn(1)],
  ["Alt+PageUp", "Previous record", "editor", ({ editor }) => editor.turn(-1)],
  ["Ctrl+,", "Insert the next mark or placeholder, or put it around the selected words", "row", ({ row }) => row.insert()],
  ["Ctrl+1…9", "The same for the one with this number", "row", insertByNumber],
  ["Ctrl+G", "Insert the next term of the glossary", "row", ({ row }) => insertTerm(row)],
  ["Ctrl+.", "Take a suggestion; again for the next", "row", ({ row }) => row.suggestions.takeNext()],
  ["Ctrl+M", "Ask the engine", "row", ({ row }) => row.suggestions.askEngine()],
  ["Ctrl+O", "Copy the original", "row", ({ row }) => row.take(row.data.original)],
  ["Ctrl+H", "Versions of this text", "row", ({ row }) => showVersions(row)],
  ["Ctrl+P", "Show or hide the preview", "editor", ({ editor }) => editor.togglePreview()],
  ["Ctrl+K", "Search; ↓ leads on into the list", null, search],
  ["Ctrl+S", "Save now, which also happens by itself", null, flush],
  ["F1", "This list", null, showKeys],
];

const NAMES = { ArrowDown: "↓", ArrowUp: "↑", Comma: ",", Period: "." };

/** On a keyboard without Latin letters, a key goes by its place. */
function spelled(event) {
  const byPlace = NAMES[event.code] ?? event.code.replace(/^Key/, "");
  const key = /^Digit[1-9]$/.test(event.code) ? "1…9" : /^[a-z,.]$/i.test(event.key) ? event.key.toUpperCase() : event.key === "Enter" ? "Enter" : byPlace;
  const control = event.ctrlKey || (event.metaKey && key === "Enter");
  return [control && "Ctrl", event.altKey && "Alt", event.shiftKey && "Shift", key].filter(Boolean).join("+");
}

export function listenToKeys(currentEditor) {
  addEventListener("keydown", (event) => {
    if (event.isComposing || !event.code || $("dialog[open]")) return;
    const [keys, , needs, action] = KEYS.find(([keys]) => keys === spelled(event)) ?? [];
    const editor = view.id && currentEditor()?.recordView ? currentEditor() : null;
    const context = { editor, row: editor?.active?.node.contains(event.target) ? editor.active : null };
    if (!keys || (needs && !context[needs])) return;
    event.preventDefault();
    // A key that is held down must not confirm text after text unread.
    if (!event.repeat || keys.startsWith("Alt")) action(context, event);
  });
}

/** What keys mean to a user who may not publish. Those with null are not listed. */
const FOR_DRAFTERS = {
  "Ctrl+Enter": "Save this text as a draft for review, and go on to the next one that the filter shows",
  "Ctrl+Shift+Enter": null,
  "Ctrl+U": "Undo the last change that offered it",
};

export function showKeys() {
  const language = languageOf(view.locale);
  const onlyDrafts = language?.edit && !language.publish;
  const meanings = { ...Object.fromEntries(KEYS), ...(onlyDrafts && FOR_DRAFTERS) };
  const listed = Object.entries(meanings).filter(([, meaning]) => meaning);
  const rows = listed.map(([keys, meaning]) => h("tr", {}, h("th", { scope: "row" }, h("kbd", {}, keys)), h("td", {}, meaning)));
  dialog("Keys", [h("p.soft", {}, `What you type is saved as a draft. Readers get it only when ${onlyDrafts ? "a reviewer publishes" : "you publish"} it.`), h("table.keys", {}, h("tbody", {}, rows))]);
}
