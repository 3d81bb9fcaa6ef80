// The record as readers would get it. The gateway has made it harmless, and the frame runs no script besides.

import { post } from "./api.js";
import { debounced, h, inLanguage } from "./dom.js";
import { withoutCodes } from "./marks.js";
import { languageOf } from "./session.js";

const KEY = "locale-gateway preview";
const EMPTY = '<!doctype html><html><title>Preview</title><link rel="stylesheet" href="static/preview.css"><body></body></html>';
const squeezed = (text) => text.replace(/\s+/g, "");

export class Preview {
  constructor(editor) {
    this.editor = editor;
    this.frame = h("iframe", { title: "Preview", sandbox: "allow-same-origin", srcdoc: EMPTY, onload: () => this.load() });
    this.problem = h("p.error", { role: "status" });
    this.node = h("aside.preview", { "aria-label": "Preview", hidden: !sessionStorage.getItem(KEY) }, this.problem, this.frame);
    this.update = debounced(() => this.load(), 300);
    this.loads = 0;
  }

  get isShown() {
    return !this.node.hidden;
  }

  toggle() {
    this.node.hidden = this.isShown;
    sessionStorage.setItem(KEY, this.isShown ? "on" : "");
    this.load();
  }

  async load() {
    const { rows, target } = this.editor;
    if (!this.isShown || !rows.length) return;
    const load = ++this.loads;
    const unfolded = new Set(rows.filter((row) => row.data.form === "segment" && !row.node.hidden).map((row) => row.data.field));
    const shown = rows.filter((row) => !(unfolded.has(row.data.key) && !row.isActive));
    try {
      const { html } = await post("preview", target, Object.fromEntries(shown.map((row) => [row.data.key, row.box.text])));
      const page = this.frame.contentDocument;
      if (load !== this.loads || !page?.body) return;
      Object.assign(page.documentElement, inLanguage(languageOf(target.locale)));
      page.body.innerHTML = html;
      this.problem.textContent = "";
      this.follow();
    } catch (error) {
      this.problem.textContent = `The preview is out of date. ${error.message}`;
    }
  }

  /** Shows the block that the active row is about. */
  follow() {
    const [row, page] = [this.editor.active, this.frame.contentDocument];
    if (!this.isShown || !row || !page?.body) return;
    const words = squeezed(withoutCodes(row.box.text.trim() || row.data.original));
    const blocks = [...page.querySelectorAll("h1, h2, h3, h4, h5, h6, p, li, td, th, dt, dd, figcaption, blockquote, .media")];
    const block = blocks.find((one) => squeezed(one.textContent) === words) ?? blocks.findLast((one) => squeezed(one.textContent).includes(words.slice(0, 40)));
    page.querySelector(".here")?.classList.remove("here");
    block?.classList.add("here");
    if (block) page.scrollingElement.scrollTop += block.getBoundingClientRect().top - this.frame.clientHeight / 3;
  }
}
