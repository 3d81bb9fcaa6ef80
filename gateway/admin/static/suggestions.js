// Translations to start from, under the active row: those of similar texts, and the engine's.

import { post, read } from "./api.js";
import { button, fill, h, inLanguage } from "./dom.js";
import { compared, marked } from "./marks.js";
import { complain } from "./notices.js";
import { answered, patiently } from "./outbox.js";
import { keepsFocus } from "./row-parts.js";
import { languageOf, sourceLanguage } from "./session.js";
import { sentence } from "./wording.js";

const PAUSE = 150;

export class Suggestions {
  constructor(row) {
    Object.assign(this, { row, node: h("div.suggestions"), similar: [], fromEngine: null, isAsking: false });
  }

  get all() {
    return [this.fromEngine, ...this.similar].filter(Boolean);
  }

  get where() {
    return { ...this.row.target, key: this.row.data.key };
  }

  /** Not for a row that the person only passes. They are a help, so a failure is no news. */
  look() {
    clearTimeout(this.timer);
    this.timer = setTimeout(async () => {
      // The text that was published a moment ago may be the best one.
      await patiently(answered());
      if (!this.row.isActive || !this.row.isEditable) return;
      const found = await read("suggestions", this.where).catch(() => []);
      this.similar = found.filter(({ text }) => text !== this.row.box.text);
      this.draw();
    }, PAUSE);
  }

  /** Each call takes the next one. */
  takeNext() {
    const { all } = this;
    if (all.length) this.row.take(all[(all.findIndex(({ text }) => text === this.row.box.text) + 1) % all.length].text);
  }

  /** It goes into the box only if that is empty, and still has the focus. */
  async askEngine() {
    const { row } = this;
    if (this.isAsking || !row.isEditable) return;
    if (this.fromEngine?.key === row.data.key && this.fromEngine.original === row.data.original) return row.take(this.fromEngine.text);
    this.isAsking = true;
    this.draw();
    try {
      this.fromEngine = { ...(await post("suggestions", this.where)), key: row.data.key, original: row.data.original };
      if (row.node.contains(document.activeElement) && !row.box.text.trim()) row.take(this.fromEngine.text);
    } catch (error) {
      complain(error);
    }
    this.isAsking = false;
    this.draw();
  }

  draw() {
    fill(this.node, this.isAsking && h("p.soft", { role: "status" }, "Asking the engine…"), this.all.map((one, at) => this.offer(one, at)));
  }

  offer(one, at) {
    const { row } = this;
    const source = one.engine
      ? one.warnings.map(sentence).join(" ")
      : [h("span", inLanguage(sourceLanguage()), compared(one.changes, {})), " · ", h("bdi", {}, one.title), one.byMachine && " · machine-made"];
    const parts = [
      h("span.likeness", {}, one.engine ?? `${one.likeness}%`),
      h("span.text", inLanguage(languageOf(row.target.locale)), marked(one.text, row.data)),
      at === 0 && h("kbd", {}, "Ctrl+."),
      h("span.source", {}, source),
    ];
    return button(parts, () => row.take(one.text), { class: "suggestion", tabindex: -1, ...keepsFocus });
  }
}
