// One text: its original beside a translation that is edited in place. Texts only ever become text nodes.

import { call } from "./api.js";

const BY_SEGMENT = { segments: 1 };
const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

export function element(name, text = "", className = "") {
  return Object.assign(document.createElement(name), { textContent: text, className });
}

export class Editor {
  constructor(text, { resource, language, original, onSaved }) {
    this.text = text;
    this.onSaved = onSaved;
    this.path = ["translations", ...[resource, text.id, language.code].map(encodeURIComponent)].join("/");
    this.node = document.querySelector("#text").content.firstElementChild.cloneNode(true);
    this.saving = Promise.resolve();
    this.input = this.find("textarea");
    this.find(".id").textContent = text.id;
    this.find(".field").textContent = text.label;
    this.find(".original").lang = original.tag;
    Object.assign(this.input, { value: text.value, lang: language.tag, readOnly: !(language.edit && text.writable) });
    // A textarea changes line endings, so it is compared with what it made of the text.
    this.saved = this.input.value;
    this.input.setAttribute("aria-label", `${text.label} of ${text.id} in ${language.title}`);
    this.show(text.state, text.source && text.stored === null ? `from ${text.source}` : "");

    this.input.addEventListener("input", () => this.fit());
    this.input.addEventListener("blur", () => this.save(false));
    this.input.addEventListener("keydown", (event) => this.onKey(event));
    this.find(".mine").addEventListener("click", () => this.settle(true));
    this.find(".theirs").addEventListener("click", () => this.settle(false));
  }

  find(selector) {
    return this.node.querySelector(selector);
  }

  get isDirty() {
    return this.input.value !== this.saved;
  }

  fit() {
    this.input.style.height = "auto";
    this.input.style.height = `${this.input.scrollHeight + 2}px`;
  }

  show(state, note, isError = false) {
    this.text.state = state;
    Object.assign(this.find(".badge"), { textContent: state, className: `badge ${state}` });
    Object.assign(this.find(".note"), { textContent: note, className: isError ? "note error" : "note" });
    const runs = state === "stale" ? this.text.changes : [["same", this.text.original]];
    this.find(".original").replaceChildren(...runs.map(([kind, words]) => (kind === "same" ? words : element(kind, words))));
  }

  onKey(event) {
    if (event.key === "Escape") {
      this.input.value = this.saved;
      this.fit();
    } else if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
      event.preventDefault();
      this.save(this.text.state === "stale");
      this.node.nextElementSibling?.querySelector("textarea").focus();
    }
  }

  save(evenUnchanged) {
    this.saving = this.saving.then(async () => {
      if (this.input.readOnly || this.theirs || !(this.isDirty || evenUnchanged)) return;
      try {
        await this.put(this.input.value);
      } catch (error) {
        this.show(this.text.state, `Not saved: ${error.message}`, true);
      }
    });
    return this.saving;
  }

  async put(value) {
    const { field, json } = this.text;
    if (json && value.trim()) JSON.parse(value);
    const body = `{${JSON.stringify(field)}: ${!value.trim() ? "null" : json ? value : JSON.stringify(value)}}`;
    for (;;) {
      try {
        const headers = { "Content-Type": "application/json", "If-Match": this.text.etag };
        const response = await call(this.path, BY_SEGMENT, { method: "PUT", headers, body });
        Object.assign(this.text, { etag: response.headers.get("etag"), stored: (await response.json())[field] });
        this.saved = value;
        this.show(value.trim() ? "translated" : "missing", "Saved");
        return this.onSaved();
      } catch (error) {
        if (error.status !== 412) throw error;
      }
      // The record has changed. That is a conflict only if this very field has.
      const now = await this.current();
      if (now.etag === this.text.etag) throw new Error("The record keeps changing.");
      if (!same(now.stored, this.text.stored)) return this.conflict(now);
      this.text.etag = now.etag;
    }
  }

  async current() {
    try {
      const response = await call(this.path, BY_SEGMENT);
      return { etag: response.headers.get("etag"), stored: (await response.json())[this.text.field] };
    } catch (error) {
      if (error.status === 404 && error.etag) return { etag: error.etag, stored: null };
      throw error;
    }
  }

  conflict(now) {
    const value = now.stored ?? "";
    this.theirs = { ...now, value: typeof value === "string" ? value : JSON.stringify(value) };
    this.find("blockquote").textContent = this.theirs.value || "(deleted)";
    this.find(".conflict").hidden = false;
    this.show(this.text.state, "Not saved", true);
  }

  settle(keepMine) {
    const { value, ...version } = this.theirs;
    Object.assign(this.text, version);
    this.theirs = null;
    this.saved = value;
    this.find(".conflict").hidden = true;
    if (keepMine) return this.save(true);
    this.input.value = value;
    this.show(value ? "translated" : "missing", "");
    this.onSaved();
  }
}
