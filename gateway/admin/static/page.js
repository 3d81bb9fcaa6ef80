// Signs in, and puts together the parts that the address asks for.

import { follow, go, href, note, view } from "./address.js";
import { watchAnswers } from "./answers.js";
import { forgetCredential, hasCredential, read, signIn } from "./api.js";
import { $, fill, h, redraw } from "./dom.js";
import { Editor } from "./editor.js";
import { hear } from "./events.js";
import { Files } from "./files.js";
import { History } from "./history.js";
import { listenToKeys, showKeys } from "./keys.js";
import { setUpList, showList } from "./list.js";
import { giveWords } from "./marks.js";
import { dialog, guarded, tell } from "./notices.js";
import * as outbox from "./outbox.js";
import { Overview } from "./overview.js";
import { isBusy, progress, watchProgress } from "./progress.js";
import { Review, countDrafts } from "./review.js";
import { nameOf, session, targetLanguages } from "./session.js";
import { Slot } from "./slot.js";
import { Storeless } from "./storeless.js";
import { onSignOut, spreadSignOut } from "./tabs.js";
import { resumeJobs } from "./underway.js";
import { watchUnsent } from "./unsent.js";
import { badge, counted, number } from "./wording.js";

const shown = { name: "", pane: null, text: "" };
const editor = () => (shown.pane instanceof Editor ? shown.pane : null);

async function enter(found) {
  Object.assign(session, found);
  $("#site").textContent = session.site === "default" ? "" : session.site;
  $("#user").textContent = session.user;
  $("#sign-in").hidden = true;
  $("#account").hidden = false;
  fill($("#alert"));
  if (!targetLanguages().length || !session.resources.length) throw new Error("This site has nothing to translate yet.");
  fill($("#locale"), targetLanguages().map(({ code }) => h("option", { value: code }, nameOf(code))));
  $("#locale").addEventListener("change", (event) => go({ locale: event.target.value, after: "" }));
  $("#menu").hidden = $("#main").hidden = false;
  if (session.hasCatalog) startWork();
  await follow(show);
  resumeJobs();
}

function startWork() {
  $("#list").hidden = false;
  watchUnsent();
  watchAnswers(editor);
  outbox.open((entry) => new Slot(entry));
  setUpList();
  listenToKeys(editor);
  document.addEventListener("copy", giveWords);
  document.addEventListener("dragstart", giveWords);
  hear("changed", () => shown.pane.load());
  hear("progress", (renewed) => {
    drawMenu();
    if (!view.resource && chooseResource()) show();
    else if (shown.pane instanceof Review) shown.pane.count();
    else if (shown.pane instanceof Overview || (renewed.includes(view.resource) && !isBusy(view.resource))) shown.pane.load();
  });
  document.addEventListener("visibilitychange", () => document.hidden || editor()?.load());
  watchProgress();
}

/** The first that has work to do, as soon as that is known. */
function chooseResource() {
  const hasWork = (name) => progress[name]?.languages[view.locale].records.open > 0;
  const candidates = session.writable.length ? session.writable : session.resources;
  const isForced = view.id || view.pane || !session.hasCatalog || candidates.length === 1;
  const first = isForced ? candidates[0] : (candidates.find((name) => isBusy(name) || hasWork(name)) ?? candidates[0]);
  if (!isForced && isBusy(first) && !hasWork(first) && !progress[first]?.reading?.done) return false;
  note({ resource: first });
  return true;
}

async function show(unknown = []) {
  if (unknown.length) tell(`This site has no ${unknown.join(" and no ")}.`, { isError: true });
  if (!view.resource) chooseResource();
  $("#locale").value = view.locale;
  drawMenu();
  if (session.hasCatalog) showList();
  const Pane = paneFor(view);
  const name = JSON.stringify([Pane.name, ...scopeOf(Pane)]);
  const [isNew, origin] = [name !== shown.name, document.activeElement];
  document.body.dataset.pane = Pane.name.toLowerCase();
  // A narrow screen has room for either the overview or the list.
  if (document.body.hasAttribute("data-lists") !== (view.pane === "list")) scrollTo(0, 0);
  document.body.toggleAttribute("data-lists", view.pane === "list");
  if (isNew) {
    // The old pane goes at once, so that nothing can be typed into a language or record that the page no longer names.
    Object.assign(shown, { name, pane: new Pane(view) });
    fill($("#pane"), shown.pane.node);
    scrollTo(0, 0);
  }
  const { pane } = shown;
  if (isNew || Pane === Overview || (Pane === Editor && pane.search !== view.search)) await pane.load();
  if (pane !== shown.pane) return;
  document.title = [editor()?.recordView?.title, view.resource, nameOf(view.locale), "Translations"].filter(Boolean).join(" · ");
  const isChoosing = document.activeElement.matches("input, select") || (document.activeElement !== origin && document.activeElement.matches("#list *"));
  if (editor()?.recordView && !isChoosing) editor().focus();
}

function paneFor({ pane, id }) {
  if (pane === "files") return Files;
  if (!session.hasCatalog) return Storeless;
  if (pane === "history") return History;
  if (pane === "review") return Review;
  return id ? Editor : Overview;
}

/** A pane is made anew when one of these changes. */
function scopeOf(Pane) {
  if (Pane === Overview || Pane === History) return [];
  if (Pane === Files || Pane === Review) return [view.locale];
  return [view.resource, view.locale, view.id];
}

function drawMenu() {
  const current = view.pane || (view.id ? "record" : "");
  const link = (pane, label, ...more) => {
    const attributes = { href: href({ pane, id: "", text: "" }), "data-name": label, "aria-current": pane === current && "page" };
    return h("a", attributes, label, more);
  };
  const drafts = countDrafts(view.locale);
  const review = link("review", "Review", drafts > 0 && [" ", badge("draft", number(drafts))]);
  const ofCatalog = [link("list", "Records"), review, link("history", "History")];
  redraw($("#panes"), link("", "Overview"), session.hasCatalog && ofCatalog, link("files", "Files"));
  $("#keys").hidden = !session.hasCatalog;
}

$("#sign-in").addEventListener("submit", guarded(async (event) => {
  event.preventDefault();
  const found = await signIn($("#name").value, $("#secret").value);
  $("#secret").value = "";
  $("#secret").blur();
  await enter(found);
}));
$("#sign-out").addEventListener("click", async () => {
  await outbox.patiently(outbox.flush());
  const left = outbox.unsent().length;
  const warning = h("p", {}, `${counted(left, "text")} could not be saved or published yet. This browser keeps them until you sign in again.`);
  if (left && !(await dialog("Sign out?", warning, "Sign out"))) return;
  spreadSignOut();
  leave();
});
onSignOut(leave);
addEventListener("pageshow", (event) => event.persisted && session.user && !hasCredential() && leave());
$("#keys").addEventListener("click", showKeys);
$("#skip").addEventListener("click", () => (editor() ?? $("#pane")).focus());

function leave() {
  forgetCredential();
  location.reload();
}

/** Until this has ended well, the page shows a link to load it again. */
async function start() {
  let found;
  try {
    found = hasCredential() && (await read("session"));
  } catch (error) {
    if (error.status !== 401) {
      fill($("#loading p"), `The page could not be loaded. ${error.message}`);
      return;
    }
    forgetCredential();
  }
  $("#loading").remove();
  if (found) return enter(found);
  $("#sign-in").hidden = false;
  $("#secret").focus();
}

guarded(start)();
