// For a site without a store, which has no catalog either: its coverage and texts, straight from the upstream.

import { view } from "./address.js";
import { read } from "./api.js";
import { button, fill, h, inLanguage } from "./dom.js";
import { compared } from "./marks.js";
import { failure } from "./notices.js";
import { card } from "./overview.js";
import { languageOf, nameOf, sourceLanguage } from "./session.js";
import { badge, counted } from "./wording.js";

let coverage;

export class Storeless {
  constructor() {
    this.scope = { resource: view.resource, locale: view.locale };
    this.only = h("select", { onchange: () => this.load() }, h("option", { value: "missing,stale" }, "Missing and stale"), h("option", { value: "" }, "All"));
    this.search = h("input", { type: "search", dir: "auto", onchange: () => this.load() });
    [this.cards, this.texts] = [h("div.cards"), h("div")];
    this.node = h("section.page", {},
      h("h2", {}, "Overview"),
      h("p.soft", {}, "No resource of this site reads the store, so its translations can be read here, but not edited."),
      this.cards,
      h("h2", {}, `${view.resource} in `, h("bdi", {}, nameOf(view.locale))),
      h("div.fields", {}, h("label", {}, "Show", this.only), h("label", {}, "Search", this.search)),
      this.texts,
    );
  }

  async load(page = 1) {
    try {
      coverage ??= await read("coverage");
      const byLanguage = (counts) => Object.fromEntries(Object.entries(counts).map(([code, texts]) => [code, { texts: { ...texts, draft: 0, machine: 0 } }]));
      fill(this.cards, Object.entries(coverage).map(([resource, counts]) => card(resource, byLanguage(counts))));
      const found = await read("texts", { ...this.scope, only: this.only.value, search: this.search.value, page });
      fill(this.texts, h("ol.rows", {}, found.texts.map((text) => this.row(text))), h("div.fields", {},
        h("p.soft", {}, counted(found.total, "text")),
        found.page > 1 && button("Previous", () => this.load(found.page - 1)),
        found.page < found.pages && button("Next", () => this.load(found.page + 1)),
      ));
    } catch (error) {
      fill(this.texts, failure(error, () => this.load(page)));
    }
  }

  row({ id, label, state, original, value, changes }) {
    return h("li.row", {},
      h("div.about", {}, h("span.label", {}, h("bdi", {}, id), `, ${label}`), badge(state, state)),
      h("div.original", inLanguage(sourceLanguage()), changes ? compared(changes, {}) : original),
      h("div.original", inLanguage(languageOf(this.scope.locale)), value),
    );
  }
}
