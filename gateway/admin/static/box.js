// The box that a translation is typed into. Changes go through execCommand, which alone keeps the browser's undo.

import { fill, h } from "./dom.js";
import { coded, isLineBreak, marked, tokensIn } from "./marks.js";

const GROWS_BY_ITSELF = CSS.supports("field-sizing", "content");

export function boxFor(row, attributes, isEditable) {
  const Box = Object.keys(row.codes).length ? MarkedBox : PlainBox;
  return new Box(row, attributes, isEditable);
}

class PlainBox {
  constructor(row, attributes, isEditable) {
    this.node = h("textarea.box", { ...attributes, rows: 1, readonly: !isEditable });
    if (isEditable) this.node.addEventListener("paste", (event) => this.paste(event, row));
    if (GROWS_BY_ITSELF) return;
    this.node.addEventListener("input", () => this.fit());
    new ResizeObserver(() => requestAnimationFrame(() => this.fit())).observe(this.node);
  }

  get text() {
    return this.node.value;
  }

  get selected() {
    return this.text.slice(this.node.selectionStart, this.node.selectionEnd);
  }

  set(text) {
    this.node.value = text;
    if (!GROWS_BY_ITSELF) this.fit();
  }

  focus() {
    this.node.focus({ preventScroll: true });
  }

  insert(text) {
    this.focus();
    document.execCommand(text ? "insertText" : "delete", false, text);
  }

  replace(text) {
    this.node.select();
    this.insert(text);
  }

  /** A spreadsheet's cell or a paragraph comes with a line break at its end, which a text of one line does not want. */
  paste(event, { original }) {
    const pasted = event.clipboardData.getData("text/plain");
    if (original.includes("\n") || !pasted.endsWith("\n")) return;
    event.preventDefault();
    this.insert(pasted.replace(/[\r\n]+$/, ""));
  }

  fit() {
    this.node.style.height = "auto";
    this.node.style.height = `${this.node.scrollHeight + 2}px`;
  }
}

class MarkedBox {
  constructor(row, attributes, isEditable) {
    this.row = row;
    const role = { role: "textbox", "aria-multiline": "true", "aria-readonly": !isEditable && "true", tabindex: 0 };
    this.node = h("div.box", { ...attributes, ...role, contenteditable: String(isEditable) });
    this.node.addEventListener("copy", (event) => this.copy(event));
    if (!isEditable) return;
    this.node.addEventListener("cut", (event) => this.copy(event) && document.execCommand("delete"));
    this.node.addEventListener("paste", (event) => {
      event.preventDefault();
      this.insert(this.withLineBreaks(event.clipboardData.getData("text/plain")));
    });
    this.node.addEventListener("beforeinput", (event) => {
      if (/^format|^insertFromDrop|^deleteByDrag/.test(event.inputType)) event.preventDefault();
      if (event.inputType !== "insertText" || !/[\r\n]/.test(event.data ?? "")) return;
      event.preventDefault();
      this.insert(this.withLineBreaks(event.data));
    });
    this.node.addEventListener("blur", () => (this.caret = this.range?.cloneRange()));
  }

  /** A browser keeps one more line break at the end, for the caret to stand on. */
  get text() {
    return coded(this.node).replace(/\n$/, "");
  }

  get range() {
    const selection = getSelection();
    return selection.rangeCount && this.node.contains(selection.anchorNode) ? selection.getRangeAt(0) : null;
  }

  get selected() {
    return this.range ? coded(this.range.cloneContents()) : "";
  }

  /** The ends of pasted lines become the original's line breaks, as far as those are free. */
  withLineBreaks(pasted) {
    const text = pasted.replace(/\r\n?/g, "\n");
    if (this.row.original.includes("\n")) return text;
    const staying = this.text.replace(this.selected, "") + text;
    const free = tokensIn(this.row.original).filter((token) => isLineBreak(token) && !staying.includes(token));
    return text.replace(/\n+$/, "").replace(/\n/g, () => free.shift() ?? "\n");
  }

  set(text) {
    fill(this.node, marked(text, this.row));
    this.caret = null;
    if (document.activeElement === this.node) this.toEnd();
  }

  focus() {
    if (document.activeElement === this.node) return;
    this.node.focus({ preventScroll: true });
    if (!this.caret) return this.toEnd();
    getSelection().removeAllRanges();
    getSelection().addRange(this.caret);
  }

  toEnd() {
    getSelection().selectAllChildren(this.node);
    getSelection().collapseToEnd();
  }

  insert(text) {
    this.focus();
    if (text === "\n") document.execCommand("insertLineBreak");
    else document.execCommand(text ? "insertHTML" : "delete", false, h("div", {}, marked(text, this.row)).innerHTML);
  }

  replace(text) {
    this.focus();
    getSelection().selectAllChildren(this.node);
    this.insert(text);
  }

  copy(event) {
    event.preventDefault();
    if (this.selected) event.clipboardData.setData("text/plain", this.selected);
    return Boolean(this.selected);
  }
}
