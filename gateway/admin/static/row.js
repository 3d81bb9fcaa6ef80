// One text: its original beside the box for its translation. row-parts.js draws what surrounds the two.

import { boxFor } from "./box.js";
import { h, inLanguage, redraw } from "./dom.js";
import { compared, isLineBreak, marked } from "./marks.js";
import { lacking, nextPiece, piecesOf } from "./pieces.js";
import { about, labelOf, pieceButtons, remarks, toolbar } from "./row-parts.js";
import { languageOf, mayEdit, mayPublish, nameOf, sourceLanguage } from "./session.js";
import { Slot } from "./slot.js";
import { Suggestions } from "./suggestions.js";
import { termButtons, withTerms } from "./terms.js";
import { waitsForComposition } from "./typeahead.js";

const LONGEST_LINE = 120;
const textOf = (data) => (data.draft ?? data.published)?.text ?? "";
let rows = 0;

export class Row {
  constructor(editor, data) {
    const { target } = editor;
    const { key, form, original, stamp } = data;
    Object.assign(this, { editor, data, target, isActive: false, isBeingTyped: false, isGone: false, hint: "" });
    this.slot = new Slot({ target, base: { key, form, original, stamp }, known: [textOf(data)] });
    this.isEditable = mayEdit(target) && data.writable;
    /** Whether confirming it saves a draft for review, since its user may not publish. */
    this.onlyDrafts = !mayPublish(target);
    this.suggestions = new Suggestions(this);

    const [originalId, remarksId] = [`original-${++rows}`, `remarks-${rows}`];
    const isCode = form === "json" || data.where === "whole";
    const language = isCode ? { dir: "ltr", spellcheck: "false" } : inLanguage(languageOf(target.locale));
    this.box = boxFor(data, { ...language, "aria-describedby": `${originalId} ${remarksId}` }, this.isEditable);
    this.parts = {
      about: h("div.about"),
      original: h("div.original", { id: originalId, ...(isCode ? { dir: "ltr" } : inLanguage(sourceLanguage())) }),
      remarks: h("div.remarks", { id: remarksId, "aria-live": "polite" }),
      pieces: h("div.pieces"),
      tools: h("div.tools"),
    };
    const { about, original: left, remarks, pieces, tools } = this.parts;
    this.node = h("li.row", { "data-code": isCode }, about, left, h("div.translation", {}, this.box.node, pieces, remarks, tools), this.suggestions.node);
    this.node.dataset.where = data.where ?? "";
    this.setBox(textOf(data));
    this.listen();
    this.drawOriginal();
  }

  listen() {
    this.node.addEventListener("focusin", () => this.editor.activate(this));
    this.box.node.addEventListener("focus", () => this.slot.isWaiting || this.acknowledge());
    this.box.node.addEventListener("blur", () => {
      this.isBeingTyped = false;
      this.slot.save();
      this.editor.takeUpWaiting();
    });
    this.box.node.addEventListener("input", () => {
      this.hint = "";
      this.isBeingTyped = true;
      this.slot.type(this.box.text);
      this.draw();
      this.editor.preview.update();
    });
    this.box.node.addEventListener("keydown", (event) => {
      const isComposing = event.isComposing || event.keyCode === 229;
      if (event.key !== "Enter" || isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      if (this.isEditable) this.breakLine(event.shiftKey);
    });
  }

  get kinds() {
    const { state, draft, published } = this.data;
    return [state, (draft || this.slot.pending !== null) && "draft", (draft?.engine || published?.engine) && "machine"];
  }

  /** Whether publishing would change anything. */
  get isOpen() {
    const { state, published } = this.data;
    const isSettled = state === "translated" && !published.engine && this.box.text === this.asInBox(published.text);
    return this.isEditable && this.box.text.trim() !== "" && !isSettled;
  }

  get hasNewOriginal() {
    return this.slot.base.original !== this.data.original;
  }

  get lacksEssentials() {
    return piecesOf(this.data).some((piece) => piece.essential && lacking(piece, this.data, this.box.text).length);
  }

  get mayBeRefused() {
    return this.lacksEssentials || this.hasNewOriginal || Boolean(this.slot.conflict);
  }

  /** Whether the last confirmation has left something for the person to do. */
  get needsAttention() {
    const isStale = this.onlyDrafts ? this.data.draft?.outdated : this.data.state === "stale";
    return this.slot.isStuck || this.isGone || (!this.slot.confirmed && isStale);
  }

  /** Whether the box holds the published text, which makes no draft. */
  get isAsPublished() {
    const { published } = this.data;
    return Boolean(published) && this.box.text.trim() === this.asInBox(published.text).trim();
  }

  /** Whether a row that the gateway has now is this one. */
  isSameAs(data) {
    const { key, form, writable } = this.data;
    if (this.isGone || key !== data.key || form !== data.form || writable !== data.writable) return false;
    return !this.slot.isWaiting || this.slot.belongsTo(data);
  }

  /** Shows a text that waits to be sent: one from before the record was opened, or from another tab. */
  takeUp(slot) {
    this.slot = slot;
    this.setBox(slot.pending ?? slot.confirmed.text);
    this.draw();
  }

  asInBox(text) {
    return text.replace(/\r\n?/g, "\n");
  }

  setBox(text) {
    this.box.set(this.asInBox(text));
  }

  focus() {
    if (waitsForComposition(() => this.focus())) return;
    this.box.focus();
    this.editor.activate(this);
    this.node.scrollIntoView({ block: "nearest" });
  }

  /** From here on, the text counts as made from the original that the row shows. */
  acknowledge() {
    if (!this.hasNewOriginal) return;
    this.slot.base.original = this.data.original;
    this.draw();
  }

  /** Takes the row as the gateway has it now. What is being typed stays, and so does what it was begun from. */
  adopt(data) {
    const isIdle = !this.slot.isWaiting && !this.slot.conflict;
    if (isIdle) {
      const isNews = textOf(data) !== textOf(this.data) || this.wasUnsent;
      if (isNews && textOf(data).trim() !== this.box.text.trim()) this.setBox(textOf(data));
      Object.assign(this.slot.base, { key: data.key, stamp: data.stamp });
      this.slot.known = [textOf(data)];
    }
    this.show(data);
    if (isIdle && !this.isActive) this.acknowledge();
  }

  show(data) {
    this.data = this.box.row = { ...this.data, ...data };
    this.wasUnsent = this.slot.pending !== null;
    this.drawOriginal();
    this.draw();
  }

  onAnswer(action, answer) {
    if (answer) this.isGone = answer.outcome === "gone";
    if (answer?.row) this.show(answer.row);
    if (answer?.outcome === "saved" && action !== "draft" && !this.slot.isWaiting) {
      if (textOf(this.data) !== this.box.text) this.setBox(textOf(this.data));
      this.acknowledge();
    }
    this.draw();
  }

  publish(overrules) {
    const tried = this.slot.confirm(this.box.text, overrules);
    this.draw();
    return tried;
  }

  settle(keepsMine) {
    const theirs = textOf(this.slot.conflict);
    this.slot.accept();
    this.slot.known = [theirs];
    if (keepsMine) {
      this.slot.type(this.box.text);
      this.slot.save();
    } else {
      this.box.replace(this.asInBox(theirs));
      this.slot.forget();
    }
    this.focus();
    this.draw();
  }

  /** Enter never leaves the box, so no words can land in another field. */
  breakLine(isForced) {
    const { original, form, where } = this.data;
    const lineBreak = piecesOf(this.data).flatMap((piece) => lacking(piece, this.data, this.box.text)).find(isLineBreak);
    const isProse = form !== "segment" && (form !== "text" || where === "whole" || original.length > LONGEST_LINE);
    if (lineBreak || isForced || isProse || `${original}${this.box.text}`.includes("\n")) return this.box.insert(lineBreak ?? "\n");
    this.hint = `Ctrl+Enter ${this.onlyDrafts ? "saves it for review" : "publishes"}, Alt+↓ goes to the next text, and Shift+Enter breaks the line.`;
    this.slot.save();
    this.draw();
  }

  /** A pair goes around the selected words. With none selected it takes two steps: its start, then its end. */
  insert(piece = nextPiece(this.data, this.box.text)) {
    if (!piece || !this.isEditable) return;
    this.box.focus();
    const tokens = piece.isCode ? lacking(piece, this.data, this.box.text) : piece.tokens;
    const { selected } = this.box;
    if (tokens.length) this.box.insert(selected && piece.tokens.length === 2 ? this.wrapped(selected, piece, tokens) : tokens[0]);
  }

  wrapped(words, { tokens: [start, end] }, lacks) {
    return `${lacks.includes(start) ? start : ""}${words}${lacks.includes(end) ? end : ""}`;
  }

  take(text) {
    if (this.isEditable) this.box.replace(this.asInBox(text));
  }

  drawOriginal() {
    const { changes, original } = this.data;
    redraw(this.parts.original, withTerms(changes ? compared(changes, this.data) : marked(original, this.data), this.data));
  }

  draw() {
    this.node.classList.toggle("active", this.isActive);
    this.node.dataset.state = this.data.state;
    this.box.node.setAttribute("aria-label", `${labelOf(this)} in ${nameOf(this.target.locale)}`);
    redraw(this.parts.about, about(this));
    redraw(this.parts.remarks, remarks(this));
    redraw(this.parts.pieces, this.isActive && this.isEditable && [pieceButtons(this), termButtons(this)]);
    redraw(this.parts.tools, this.isActive && toolbar(this));
    this.suggestions.node.hidden = !this.isActive;
  }
}
