// One record in one language: its rows in reading order, and the way from one to the next.

import { href, note, view } from "./address.js";
import { quoted } from "./answers.js";
import { post, read } from "./api.js";
import { button, fill, h, inLanguage, redraw } from "./dom.js";
import { announce } from "./events.js";
import { neighbour } from "./list.js";
import { marked } from "./marks.js";
import { failure, guarded, tell } from "./notices.js";
import { flush, patiently, readInTurn, unsent } from "./outbox.js";
import { Preview } from "./preview.js";
import { publishDrafts } from "./publishing.js";
import { Row } from "./row.js";
import { languageOf, mayEdit, mayPublish, nameOf, session, sourceLanguage } from "./session.js";
import { typingAhead, waitsForComposition } from "./typeahead.js";
import { madeChange } from "./undo.js";
import { FILTERS, badges, bar, counted, number, totalOf } from "./wording.js";

/** How many rows on either side are named with a text, so that the gateway takes none of them for its rewritten original. */
const NEARBY = 30;

const isPart = ({ data }) => data.state === "spare" && data.form === "segment";

function pageLink([code, url]) {
  const attributes = { href: url, target: "_blank", rel: "noreferrer", title: "Opens in a new tab", "data-name": `page ${code}` };
  return h("a", attributes, h("bdi", {}, nameOf(code)), " page");
}

export class Editor {
  constructor({ resource, id, locale }) {
    Object.assign(this, { target: Object.freeze({ resource, id, locale }), recordView: null, rows: [], active: null, unfolded: new Set() });
    this.preview = new Preview(this);
    this.head = h("div.head");
    this.list = h("ol.rows");
    this.foot = h("div.foot", {}, h("p.empty.soft", {}, "Loading…"));
    this.node = h("section.editor", { "aria-label": "Record", tabindex: -1 }, this.head, h("div.panes", {}, h("div.recordView", {}, this.list, this.foot), this.preview.node));
  }

  shows({ resource, id, locale }) {
    return resource === this.target.resource && id === this.target.id && locale === this.target.locale;
  }

  async load() {
    try {
      await this.fetch();
    } catch (error) {
      if (!this.recordView) fill(this.foot, failure(error, () => this.load().then(() => this.focus())));
    }
  }

  async fetch() {
    this.search = view.search;
    this.take(await readInTurn((options) => read("record", { ...this.target, search: this.search }, options)));
  }

  /** Rows that are still there keep their boxes, with the caret and the undo. So does one with unsent text. */
  take(recordView) {
    const hadFocus = this.node.contains(document.activeElement);
    const isInUse = (row) => row.slot.isWaiting || row.node.contains(document.activeElement);
    const old = new Set([...this.rows.filter(isInUse), ...this.rows]);
    const rows = recordView.rows.map((data) => {
      const row = [...old].find((row) => row.isSameAs(data));
      if (!row) return new Row(this, data);
      old.delete(row);
      row.adopt(data);
      return row;
    });
    for (const row of old) {
      const isReplaced = !row.isGone && !row.slot.isWaiting && rows.some(({ data }) => data.key === row.data.key);
      if (isInUse(row) && !isReplaced) rows.splice(this.rows.indexOf(row), 0, row);
      else row.node.remove();
    }
    Object.assign(this, { recordView, rows, active: rows.includes(this.active) ? this.active : null });
    this.takeUpWaiting();
    this.arrange();
    if (hadFocus && !this.node.contains(document.activeElement)) this.focus();
    this.preview.update();
  }

  arrange() {
    const { rows } = this;
    const fields = new Map();
    for (const row of rows.filter(({ data }) => data.form === "segment")) {
      if (!fields.has(row.data.field)) fields.set(row.data.field, []);
      fields.get(row.data.field).push(row);
      if (isPart(row) && row.kinds.includes("draft")) this.unfolded.add(row.data.field);
    }
    for (const own of fields.values()) own.forEach((row, at) => (row.place = own.length > 1 ? `${at + 1}/${own.length}` : ""));
    rows.forEach((row, at) => {
      if (!row.slot.isWaiting) {
        row.slot.base.neighbours = [rows[at - 1]?.data.key ?? null, rows[at + 1]?.data.key ?? null];
        row.slot.base.beside = rows.slice(Math.max(0, at - NEARBY), at + NEARBY + 1).filter((one) => one !== row).map(({ data }) => data.digest);
      }
      row.node.hidden = isPart(row) && !this.unfolded.has(row.data.field);
      if (this.list.children[at] !== row.node) this.list.insertBefore(row.node, this.list.children[at] ?? null);
      row.draw();
    });
    this.draw();
  }

  get shown() {
    return this.rows.filter((row) => !row.node.hidden);
  }

  /** The rows that the list's filter is about. Where a search has found some, the others count only if they need work. */
  get wanted() {
    const passes = (row, filter) => isPart(row) || row.kinds.some((kind) => FILTERS[filter].kinds.includes(kind));
    const hasFinds = this.shown.some((row) => row.data.found);
    return this.shown.filter((row) => passes(row, view.show) && (!hasFinds || row.data.found || passes(row, "open")));
  }

  focus() {
    const { shown, wanted } = this;
    const row = shown.find(({ data }) => data.key === view.text) ?? wanted.find(({ data }) => data.found) ?? wanted[0] ?? shown[0];
    if (row) row.focus();
    else if (!waitsForComposition(() => this.focus())) this.node.focus();
  }

  activate(row) {
    if (this.active === row) return;
    const previous = this.active;
    this.active = row;
    for (const one of [previous, row].filter(Boolean)) {
      one.isActive = one === row;
      one.draw();
    }
    if (this.shows(view)) note({ text: row.data.key });
    row.suggestions.look();
    this.preview.follow();
  }

  step(distance) {
    const { shown } = this;
    (shown[shown.indexOf(this.active) + distance] ?? this.active)?.focus();
  }

  rowOf(slot) {
    return this.rows.find((row) => row.slot === slot);
  }

  /** Puts the texts that wait to be sent into their boxes, except where the person is typing. */
  takeUpWaiting() {
    for (const slot of unsent().filter((slot) => this.shows(slot.target) && !this.rowOf(slot))) {
      const row = this.rows.find((row) => slot.belongsTo(row.data));
      if (row && !row.slot.isWaiting && !row.isBeingTyped) row.takeUp(slot);
    }
  }

  onAnswer(slot, action, answer) {
    if (!this.recordView || !this.shows(slot.target)) return;
    const row = this.rowOf(slot);
    row?.onAnswer(action, answer);
    if (!answer) return;
    const hasMoved = !row || row.isGone || this.rows.some((other) => other !== row && other.data.key === row.data.key);
    const mayHaveNewAddress = action !== "draft" && Object.keys(this.recordView.pages).length > 0;
    if (hasMoved || mayHaveNewAddress || answer.outline !== this.recordView.outline) this.load();
    this.draw();
    this.preview.update();
  }

  /** Brings the caret back to a text, unless the person is typing or busy elsewhere by now. Tells whether it has. */
  returnTo(slot) {
    const row = this.rowOf(slot);
    const isFree = this.active?.slot.pending === null && this.node.contains(document.activeElement);
    if (!row || (this.active !== row && !isFree)) return false;
    row.focus();
    return true;
  }

  /** Publishes or confirms a text, and goes on to the next that the filter shows. The caret does not wait for the answer. */
  publish(row, overrules = false) {
    if (row.isEditable && !isPart(row) && !row.box.text.trim()) {
      if (row.data.published) return this.refuseEmptied(row);
      tell(`Nothing was ${row.onlyDrafts ? "saved" : "published"}, since the box is empty.`);
    }
    const { rows } = this;
    const next = this.wanted.find((other) => rows.indexOf(other) > rows.indexOf(row));
    const work = () => this.publishAndGoOn(row, next, overrules);
    if (next || isPart(row) || row.mayBeRefused) return work();
    return typingAhead(work, () => (row.node.isConnected ? row : this).focus());
  }

  refuseEmptied(row) {
    const { published, state } = row.data;
    const rest = state === "translated" ? ["Readers still get ", quoted(published.text, this.target.locale), "."] : "The earlier translation stays.";
    const action = published.author && !row.onlyDrafts && button("Unpublish", () => this.takeAway(row, "unpublish"));
    tell([`An empty box cannot be ${row.onlyDrafts ? "saved" : "published"}. `, rest], { action, isError: true });
  }

  async publishAndGoOn(row, next, overrules) {
    if (row.isOpen && row.onlyDrafts && row.isAsPublished) {
      tell("The text is unchanged, so there is no draft to review. Someone who may publish can confirm it.");
    } else if (row.isOpen && !isPart(row)) {
      const goesOnAtOnce = next && !row.mayBeRefused;
      const tried = row.publish(overrules);
      if (goesOnAtOnce) return next.focus();
      await patiently(tried);
      if (row.needsAttention || this.active !== row || row.slot.pending !== null) return;
    }
    if (!this.node.isConnected) return;
    if (next) next.focus();
    else if (isPart(row) && !row.onlyDrafts) await this.publishAll();
    else await this.leave(row);
  }

  async leave(row) {
    if (!row.slot.confirmed) await patiently(flush());
    const troubled = this.rows.find(({ slot }) => slot.isStuck);
    if (troubled) troubled.focus();
    else if (this.node.isConnected && this.active === row && row.slot.pending === null) await neighbour(1);
  }

  /** Opens the record after or before this one. */
  turn(direction) {
    return typingAhead(() => neighbour(direction), () => this.focus());
  }

  publishAll() {
    if (mayPublish(this.target)) return publishDrafts(this.target, () => this.hasShownAllDrafts());
    if (mayEdit(this.target)) tell("Your texts are saved as drafts. A reviewer publishes them.");
  }

  /** Reads the record again, and leads to the first draft that someone else has written meanwhile. */
  async hasShownAllDrafts() {
    const seen = new Map(this.rows.map(({ data }) => [data.key, data.draft?.text]));
    await this.fetch();
    const unseen = this.rows.find(({ data, slot }) => slot.conflict || (data.draft && data.draft.text !== seen.get(data.key)));
    if (!unseen) return true;
    tell("Nothing was published: this record has changed since you opened it. Read it, and publish again.", { isError: true });
    unseen.focus();
    return false;
  }

  async takeAway(row, action) {
    if (row.isBeingTakenAway) return;
    row.isBeingTakenAway = true;
    row.slot.withdraw();
    tell(action === "discard" ? "Discarding the draft…" : "Unpublishing…");
    await row.slot.save();
    const answer = await row.slot.send(action);
    row.isBeingTakenAway = false;
    const message = action === "discard" ? "The draft is discarded." : "The translation is no longer published.";
    if (answer && answer.outcome !== "conflict") {
      madeChange(answer.change, message, { ...this.target, text: row.data.key });
    } else if (row.slot.problem?.mayPass) {
      announce("lost");
      tell(`${row.slot.problem.message} It is not known whether the text was removed.`, { isError: true });
    } else {
      tell(`Nothing was removed. ${row.slot.problem?.message ?? "The text has changed meanwhile."}`, { isError: true });
    }
    row.focus();
  }

  hasFoldedParts(whole) {
    return this.rows.some((row) => isPart(row) && row.data.field === whole.data.key && !this.unfolded.has(whole.data.key));
  }

  /** The parts of the whole translation become drafts, where they can be told. */
  unfold(whole) {
    const parts = this.rows.filter((row) => isPart(row) && row.data.field === whole.data.key);
    this.unfolded.add(whole.data.key);
    for (const row of parts.filter(({ data }) => data.part)) {
      row.setBox(row.data.part);
      row.slot.type(row.data.part);
    }
    this.arrange();
    parts[0].focus();
  }

  draw() {
    const { recordView, target } = this;
    const isCounted = (row, kind) => row.kinds.includes(kind) && (kind === "draft" || !row.data.isMadeSlug);
    const count = (kind) => this.rows.filter((row) => isCounted(row, kind)).length;
    const texts = Object.fromEntries(FILTERS.all.kinds.map((kind) => [kind, count(kind)]));
    const tool = (name, label, action, more) => button(label, action, { "data-name": name, ...more });
    const togglePreview = () => this.togglePreview();
    redraw(this.head,
      h("div.title", {},
        h("a.back", { href: href({ ...target, id: "", text: "", pane: "list" }), "data-name": "back" }, "← List"),
        h("h2", {}, h("bdi", inLanguage(sourceLanguage()), recordView.title || recordView.id)),
        h("p.soft", {}, `${target.resource} #`, h("bdi", {}, recordView.id), " · ", h("bdi", {}, nameOf(sourceLanguage().code)), " → ", h("bdi", {}, nameOf(target.locale))),
        h("p.pages", {}, Object.entries(recordView.pages).map(pageLink)),
      ),
      h("div.standing", {}, bar(texts), h("span.soft", {}, `${number(texts.translated)} of ${counted(totalOf(texts), "text")}`), badges(texts)),
      h("div.actions", {},
        tool("preview", "Preview", togglePreview, { "aria-pressed": String(this.preview.isShown), title: "Ctrl+P" }),
        mayPublish(target) && tool("publish", "Publish record", () => this.publishAll(), { class: texts.draft ? "primary" : null, title: "Ctrl+Shift+Enter" }),
        tool("previous", "↑", () => this.turn(-1), { "aria-label": "Previous record", title: "Previous record (Alt+Page Up)" }),
        tool("next", "↓", () => this.turn(1), { "aria-label": "Next record", title: "Next record (Alt+Page Down)" }),
      ),
    );
    redraw(this.foot,
      !this.rows.length && h("p.empty.soft", {}, "This record has no text to translate."),
      !mayEdit(target) && h("p.soft", {}, session.writable.includes(target.resource) ? "You can read this language, but not edit it." : "This resource does not read the store, so it cannot be edited here."),
      recordView.hidden > 0 && h("p.soft", {}, `Not shown: ${counted(recordView.hidden, "text")} that the upstream may be hiding from you. A translation whose original is blank now counts as stale, and readers do not get it.`),
      recordView.leftOver.length > 0 && [h("h3", {}, "Your drafts whose original is gone"), h("ul.versions", {}, recordView.leftOver.map((draft) => this.leftOver(draft)))],
    );
  }

  togglePreview() {
    this.preview.toggle();
    this.draw();
    this.active?.node.scrollIntoView({ block: "nearest" });
  }

  leftOver({ key, label, form, text }) {
    const discard = guarded(async (event) => {
      if (event.detail > 1) return;
      const { change } = await post("record", this.target, { action: "discard", key, form, original: "", stamp: "" });
      madeChange(change, "The draft is discarded.", this.target);
      await this.load();
    });
    const words = h("p.text", inLanguage(languageOf(this.target.locale)), marked(text, { form }));
    return h("li", {}, h("p.soft", {}, label), words, button("Discard draft", discard));
  }
}
