// How far each resource is translated into each language.

import { href, view } from "./address.js";
import { h, redraw } from "./dom.js";
import { catalogState, progress } from "./progress.js";
import { nameOf, session, targetLanguages } from "./session.js";
import { badge, badges, bar, number, totalOf } from "./wording.js";

export class Overview {
  constructor() {
    this.cards = h("div.cards");
    this.node = h("section.page", {}, h("h2", {}, "Overview"), h("p.soft", {}, "Choose a record from the list, or a language here. The numbers count texts."), this.cards);
  }

  load() {
    redraw(this.cards, session.resources.map((resource) => card(resource, progress[resource]?.languages, catalogState(resource))));
  }
}

export function card(resource, languages, footer) {
  const lines = targetLanguages().map(({ code }) => {
    const texts = languages?.[code].texts;
    const total = texts ? totalOf(texts) : 0;
    const place = { resource, locale: code, show: "open", search: "", after: "", id: "", text: "", pane: "" };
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
