// How far each language is translated, in all and by resource.

import { href, view } from "./address.js";
import { h, redraw } from "./dom.js";
import { catalogState, isBusy, progress } from "./progress.js";
import { nameOf, session, targetLanguages } from "./session.js";
import { badge, badges, bar, counted, number, totalOf } from "./wording.js";

export class Overview {
  constructor() {
    this.languages = h("ul.cards.languages", { "aria-label": "Totals" });
    this.cards = h("div.cards");
    this.node = h("section.page", {},
      h("h2", {}, "Overview"),
      this.languages,
      h("h2", {}, "By resource"),
      h("p.soft", {}, "Choose a language here to list its records. The numbers count texts."),
      this.cards,
    );
  }

  load() {
    redraw(this.languages, targetLanguages().map(({ code }) => total(code)));
    redraw(this.cards, session.resources.map((resource) => card(resource, progress[resource]?.languages, catalogState(resource))));
  }
}

/** Adds up the `texts` or the `words` of a language in all resources. */
function sumOf(part, code) {
  const sums = {};
  for (const { languages } of Object.values(progress)) {
    for (const [kind, count] of Object.entries(languages[code][part])) sums[kind] = (sums[kind] ?? 0) + count;
  }
  return sums;
}

function total(code) {
  const texts = sumOf("texts", code);
  const words = sumOf("words", code);
  const all = totalOf(texts);
  const unread = session.resources.filter((name) => isBusy(name) || progress[name].failure);
  const link = (pane, label) => h("a", { href: href({ locale: code, pane, id: "", text: "", after: "" }), "data-name": `${pane} ${code}` }, label);
  return h("li.card", {},
    h("div.heading", {}, h("h3", {}, h("bdi", {}, nameOf(code))), all > 0 && h("span.percent", {}, `${Math.floor((100 * texts.translated) / all)}%`)),
    all > 0 && [
      bar(texts),
      h("p", {}, `${number(texts.translated)} of ${counted(all, "text")} translated`),
      h("p", {}, `${number(words.open)} of ${counted(words.all, "word")} to translate`),
    ],
    unread.length > 0 && h("p.warning", {}, `Not yet up to date for ${unread.join(", ")}.`),
    h("p.links", {}, link("files", "Download or upload"), texts.draft > 0 && link("review", `${counted(texts.draft, "draft")} waiting`)),
  );
}

export function card(resource, languages, footer) {
  const lines = targetLanguages().map(({ code }) => {
    const texts = languages?.[code].texts;
    const total = texts ? totalOf(texts) : 0;
    const place = { resource, locale: code, show: "open", search: "", after: "", id: "", text: "", pane: "list" };
    const attributes = { href: href(place), "data-name": `${resource} ${code}`, "aria-current": resource === view.resource && code === view.locale && "true" };
    const open = texts ? badges(texts) : [];
    return h("li", {}, h("a.record", attributes,
      h("bdi.name", {}, nameOf(code)),
      total > 0 && [h("span.share", {}, `${number(texts.translated)}/${number(total)}`), h("span.states", {}, open.length ? open : badge("translated", "Done")), bar(texts)],
    ));
  });
  const readOnly = !session.writable.includes(resource) && badge("missing", "Read only");
  return h("section.card", {}, h("h3", {}, resource, " ", readOnly), h("ul", {}, lines), h("div.catalog", {}, footer));
}
