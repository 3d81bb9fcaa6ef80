// The list of records, with its filters and search.

import { go, href, note, view } from "./address.js";
import { read } from "./api.js";
import { $, button, debounced, fill, h, inLanguage, redraw } from "./dom.js";
import { hear } from "./events.js";
import { add, failure, guarded } from "./notices.js";
import { catalogState, isBusy, progress } from "./progress.js";
import { publishDrafts } from "./publishing.js";
import { mayPublish, session, sourceLanguage } from "./session.js";
import { FILTERS, badge, badges, bar, counted, number, totalOf } from "./wording.js";

const list = { query: "", page: null, loads: 0 };
const scope = () => ({ resource: view.resource, locale: view.locale, show: view.show, search: view.search });

export function setUpList() {
  fill($("#resource"), session.resources.map((name) => h("option", { value: name }, name)));
  $("#resource").addEventListener("change", (event) => go({ resource: event.target.value, after: "", id: "", text: "" }));
  const search = () => go({ search: $("#search").value, after: "" }, { replace: Boolean(view.search) });
  $("#search").addEventListener("input", debounced(search, 250));
  $("#search").addEventListener("keydown", async (event) => {
    if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    await search();
    await list.loading;
    $("#records a")?.focus();
  });
  $("#records").addEventListener("keydown", (event) => {
    const links = [$("#search"), ...$("#records").querySelectorAll("a")];
    const distance = !event.altKey && { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!distance) return;
    event.preventDefault();
    links[links.indexOf(event.target) + distance]?.focus();
  });
  hear("saved", debounced(() => load({ keepsRecords: true }), 400));
  hear("changed", () => load());
  hear("progress", (renewed) => (renewed.includes(view.resource) ? load({ keepsRecords: Boolean(view.id) && list.page?.hasMore }) : draw()));
}

export function showList() {
  $("#resource").value = view.resource;
  if (document.activeElement !== $("#search") || !view.search) $("#search").value = view.search;
  const query = JSON.stringify([scope(), view.after]);
  if (query !== list.query) {
    Object.assign(list, { query, page: null });
    $("#records").setAttribute("aria-busy", "true");
    list.loading = load();
  }
  draw();
}

/** Opens the record after or before the open one, among those that the filter shows now. */
export const neighbour = guarded(async (direction) => {
  const from = view.id;
  const { id, after } = await read("neighbour", { ...scope(), [direction > 0 ? "after" : "before"]: from });
  if (view.id !== from) return;
  if (id === null) return add(`This is the ${direction > 0 ? "last" : "first"} record of the list.`);
  const isListed = list.page?.records.some((record) => record.id === id);
  await go({ id, text: "", after: isListed ? view.after : (after ?? "") });
});

/** With `keepsRecords`, one that is finished stays in its place, so the list does not jump under the translator's hands. */
async function load({ keepsRecords = false } = {}) {
  if (!view.resource) return;
  const own = ++list.loads;
  try {
    const page = await read("records", { ...scope(), after: view.after });
    if (own !== list.loads) return;
    if (keepsRecords && list.page?.records.length) {
      const known = list.page.records;
      page.hasMore ||= page.records.some(({ id }) => !known.some((old) => old.id === id));
      page.records = known.map((old) => page.records.find(({ id }) => id === old.id) ?? { ...old, texts: null });
    }
    list.page = page;
    draw();
  } catch (error) {
    if (own !== list.loads || list.page) return;
    fill($("#records"));
    fill($("#pager"), failure(error, () => load()));
  }
  $("#records").removeAttribute("aria-busy");
}

function draw() {
  // The counts are of the whole resource, so they would mislead beside a search.
  const totals = !view.search && progress[view.resource]?.languages[view.locale].records;
  redraw($("#filters"), Object.entries(FILTERS).map(([name, { label }]) => {
    const attributes = { href: href({ show: name, after: "" }), "data-name": name, "aria-current": name === view.show && "true" };
    return h("a.chip", attributes, label, totals && [" ", h("span", {}, number(totals[name]))]);
  }));
  redraw($("#catalog"), view.resource && catalogState(view.resource));
  if (!list.page) return;
  const { records } = list.page;
  redraw($("#records"), records.map(item));
  redraw($("#pager"), pager(list.page));
  if (list.current !== view.id) $("#records [aria-current]")?.scrollIntoView({ block: "nearest" });
  list.current = view.id;
}

function item({ id, title, texts }) {
  const attributes = { href: href({ id, text: "", pane: "" }), "data-name": id, "aria-current": id === view.id && "true" };
  const isStop = list.page.records.some((record) => record.id === view.id) ? id === view.id : id === list.page.records[0].id;
  return h("li", {}, h("a.record", { ...attributes, tabindex: isStop ? 0 : -1 },
    h("bdi.name", inLanguage(sourceLanguage()), title || id),
    texts && h("span.share", {}, `${texts.translated}/${totalOf(texts)}`),
    h("span.states", {}, h("bdi.soft", {}, `#${id}`), texts ? badges(texts) : badge("translated", "Done")),
    texts && bar(texts),
  ));
}

function pager({ records, total, hasMore }) {
  const previous = guarded(async () => {
    const { after } = await read("records", { ...scope(), before: list.page.records[0]?.id ?? view.after });
    await go({ after: after ?? "" });
  });
  const hasDrafts = records.some(({ texts }) => texts?.draft) || (hasMore && progress[view.resource]?.languages[view.locale].texts.draft > 0);
  return [
    h("p.soft", { role: "status" }, records.length ? total != null && counted(total, "record") : emptiness()),
    view.after && button("Previous", previous, { "data-name": "previous" }),
    hasMore && button("Next", () => go({ after: list.page.records.at(-1).id }), { "data-name": "next" }),
    mayPublish(view) && hasDrafts && button("Publish these drafts…", () => publishDrafts(scope()), { class: "wide", "data-name": "publish" }),
  ];
}

function emptiness() {
  if (isBusy(view.resource)) return "The records are being read.";
  if (view.search && view.show !== "all") return ["No such record under this filter. ", h("a", { href: href({ show: "all" }) }, "Search all")];
  if (view.search || view.after) return view.after ? "No more records." : "No record has these words.";
  return view.show === "open" ? "All done here." : "No records here.";
}
