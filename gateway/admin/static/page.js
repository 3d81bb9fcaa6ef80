// The page around the editors: sign-in, coverage, filters and files.

import { call, hasCredential, read, signIn, signOut } from "./api.js";
import { Editor, element } from "./editor.js";

const $ = (selector) => document.querySelector(selector);
const STATES = ["translated", "stale", "missing"];
const MOST_LINES = 500;
const view = { session: null, resource: null, language: null, page: 1, editors: [], loads: 0 };

function guarded(work) {
  return async (...args) => {
    try {
      $("#alert").hidden = true;
      await work(...args);
    } catch (error) {
      Object.assign($("#alert"), { textContent: error.message, hidden: false });
    }
  };
}

function debounced(work, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(guarded(work), milliseconds);
  };
}

const on = (selector, event, work) => $(selector).addEventListener(event, guarded(work));
const chosen = () => ({ resource: view.resource, locale: view.language.code });

function nameOf({ title, code }) {
  try {
    return title === code ? new Intl.DisplayNames(["en"], { type: "language" }).of(code) : title;
  } catch {
    return title;
  }
}

async function enter(session) {
  view.session = session;
  const languages = session.languages.slice(1);
  $("#site").textContent = session.site === "default" ? "" : session.site;
  $("#user").textContent = session.user;
  $("#sign-in").hidden = true;
  $("#account").hidden = false;
  if (!languages.length || !session.resources.length) throw new Error("This site has nothing to translate yet.");
  $("main").hidden = false;
  $("#coverage").replaceChildren(...session.resources.map((name) => coverageCard(name, languages)));
  const first = choose(session.resources[0], languages.find((language) => language.edit) ?? languages[0]);
  await Promise.all([first, ...session.resources.map(loadCoverage)]);
}

function coverageCard(resource, languages) {
  const card = element("section", "", "card");
  card.append(element("h3", resource));
  for (const language of languages) {
    const [button, bar] = [element("button", "", "coverage"), element("span", "", "bar")];
    Object.assign(button.dataset, { resource, locale: language.code });
    bar.append(...STATES.map((state) => element("i", "", state)));
    button.append(element("bdi", nameOf(language)), element("span", "…", "share"), bar);
    button.addEventListener("click", guarded(() => choose(resource, language)));
    card.append(button);
  }
  return card;
}

const barsOf = (resource) => [...document.querySelectorAll(".coverage")].filter((b) => b.dataset.resource === resource);

async function loadCoverage(resource) {
  const found = (await read("coverage", { resource }))[resource];
  for (const button of barsOf(resource)) {
    const counts = found[button.dataset.locale];
    const total = STATES.reduce((sum, state) => sum + counts[state], 0);
    button.querySelector(".share").textContent = `${counts.translated} / ${total}`;
    button.title = Object.entries(counts).map(([state, count]) => `${count} ${state}`).join(", ");
    for (const state of STATES) button.querySelector(`.${state}`).style.flexGrow = counts[state];
  }
}

async function mayLeave() {
  await Promise.all(view.editors.map((editor) => editor.save(false)));
  return !view.editors.some((editor) => editor.isDirty) || confirm("Some translations are not saved. Discard them?");
}

async function choose(resource, language) {
  if (!(await mayLeave())) return;
  Object.assign(view, { resource, language, editors: [] });
  for (const button of document.querySelectorAll(".coverage")) {
    button.setAttribute("aria-current", button.dataset.resource === resource && button.dataset.locale === language.code);
  }
  $("#heading").replaceChildren(`${resource} in `, element("bdi", nameOf(language)));
  $("#hint").textContent = language.edit
    ? "Enter saves and moves on, and confirms a stale translation as it is. Shift+Enter breaks the line. Esc undoes."
    : "You can read this language, but not edit it.";
  $("#uploading").hidden = !language.edit;
  $("#import").hidden = $("#summary").hidden = true;
  $("#file").value = "";
  await loadTexts(1);
}

async function loadTexts(page) {
  if (!(await mayLeave())) return;
  const load = ++view.loads;
  const { resource, language } = view;
  $("#texts").setAttribute("aria-busy", true);
  const found = await read("texts", { ...chosen(), only: $("#only").value, search: $("#search").value, page });
  if (load !== view.loads) return;
  const onSaved = debounced(() => loadCoverage(resource), 300);
  view.page = found.page;
  view.editors = found.texts.map((text) => new Editor(text, { resource, language, original: view.session.languages[0], onSaved }));
  $("#texts").replaceChildren(...view.editors.map((editor) => editor.node));
  $("#texts").setAttribute("aria-busy", false);
  view.editors.forEach((editor) => editor.fit());
  const count = `${found.total} ${found.total === 1 ? "text" : "texts"}`;
  $("#count").textContent = !found.total ? "Nothing matches." : found.pages > 1 ? `${count}, page ${found.page} of ${found.pages}` : count;
  $("#previous").hidden = found.page === 1;
  $("#next").hidden = found.page === found.pages;
}

async function download() {
  const response = await call("export", { ...chosen(), only: $("#only").value, format: $("#format").value });
  const name = response.headers.get("content-disposition").match(/"(.*)"/)[1];
  const href = URL.createObjectURL(await response.blob());
  Object.assign(element("a"), { href, download: `${view.resource}.${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function upload(isPreview) {
  const [file] = $("#file").files;
  $("#import").hidden = true;
  if (!file) return;
  const params = { ...chosen(), name: file.name, encoding: $("#encoding").value, ...(isPreview && { dryRun: 1 }) };
  if ($("#overwrite").checked) params.overwrite = 1;
  Object.assign($("#summary"), { textContent: "Reading…", hidden: false });
  try {
    const found = await read("import", params, { method: "POST", body: file });
    const counts = `${found.new} new, ${found.changed} changed, ${found.unchanged} unchanged, ${found.skipped} skipped`;
    const drafts = found.drafts ? [`${found.drafts} marked for review, which are not served`] : [];
    const into = found.languages.length ? [`Into ${found.languages.join(", ")}: ${found.resources.join(", ")}`] : [];
    const kinds = { "Unmatched: ": found.unmatched, "Skipped: ": found.heldBack, "Warning: ": found.warnings, "": isPreview ? found.changes : [] };
    const remarks = Object.entries(kinds).flatMap(([kind, lines]) => [
      ...lines.slice(0, MOST_LINES).map((line) => kind + line),
      ...(lines.length > MOST_LINES ? [`${kind}and ${lines.length - MOST_LINES} more`] : []),
    ]);
    $("#summary").textContent = [`${isPreview ? "This would import" : "Imported"}: ${counts}`, ...into, ...drafts, ...remarks].join("\n");
  } catch (error) {
    $("#summary").textContent = `Nothing was imported. ${error.message}`;
    return;
  }
  $("#import").hidden = !isPreview;
  if (isPreview) return;
  $("#overwrite").checked = false;
  $("#file").value = "";
  await Promise.all([loadTexts(view.page), loadCoverage(view.resource)]);
}

on("#sign-in", "submit", async (event) => {
  event.preventDefault();
  await enter(await signIn($("#name").value, $("#secret").value));
});
on("#sign-out", "click", () => {
  signOut();
  location.reload();
});
on("#only", "change", () => loadTexts(1));
on("#previous", "click", () => loadTexts(view.page - 1));
on("#next", "click", () => loadTexts(view.page + 1));
on("#download", "click", download);
on("#file", "change", () => upload(true));
on("#encoding", "change", () => upload(true));
on("#overwrite", "change", () => upload(true));
on("#import", "click", () => upload(false));
$("#search").addEventListener("input", debounced(() => loadTexts(1), 250));
addEventListener("resize", () => view.editors.forEach((editor) => editor.fit()));
addEventListener("beforeunload", (event) => view.editors.some((editor) => editor.isDirty) && event.preventDefault());

guarded(async () => {
  const session = hasCredential() && (await read("session").catch(signOut));
  if (session) return enter(session);
  $("#sign-in").hidden = false;
  $("#secret").focus();
})();
