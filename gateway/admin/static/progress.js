// The catalog's counts, its age, and how far it has been renewed. It asks often only while something is under way.

import { call, read } from "./api.js";
import { button, debounced, h } from "./dom.js";
import { announce, hear } from "./events.js";
import { guarded, tell } from "./notices.js";
import { ago, counted, number } from "./wording.js";

const BUSY_PAUSE = 700;
const IDLE_PAUSE = 30_000;
let timer;
let loads = 0;

/** By resource. Empty until the first answer. */
export const progress = {};

export const isBusy = (resource) => !progress[resource] || Boolean(progress[resource].reading || progress[resource].uncounted);
const wasRenewed = (before, now) => before && (before.reading || before.uncounted || now.age < before.age);

export function watchProgress() {
  hear("saved", debounced(load, 400));
  hear("changed", load);
  document.addEventListener("visibilitychange", () => document.hidden || load());
  return load();
}

async function load() {
  clearTimeout(timer);
  const own = ++loads;
  let isSignedOut = false;
  const found = await read("progress").catch((error) => void (isSignedOut = error.status === 401));
  if (own !== loads) return;
  if (isSignedOut) return tell("Your token or password no longer holds. Load the page again to sign in; this browser keeps what you have typed.", { isError: true });
  const renewed = Object.keys(found ?? {}).filter((resource) => wasRenewed(progress[resource], found[resource]));
  Object.assign(progress, found);
  const pause = !found ? 5 * BUSY_PAUSE : Object.keys(found).some(isBusy) ? BUSY_PAUSE : IDLE_PAUSE;
  timer = setTimeout(() => document.hidden || load(), pause);
  if (found) announce("progress", renewed);
}

const renew = guarded(async (resource) => {
  await call("renew", { resource }, { method: "POST" });
  await load();
});

export function catalogState(resource) {
  const { age, reading, uncounted, failure } = progress[resource] ?? {};
  const meter = (label, attributes) => h("label.meter", {}, label, h("progress", attributes));
  const share = reading?.total ? { value: reading.done, max: reading.total } : {};
  const far = reading?.done ? `: ${number(reading.done)}${reading.total ? ` of ${number(reading.total)}` : ""}` : "…";
  return [
    age != null && h("span", {}, `Originals read ${ago(age)}.`),
    progress[resource] && !reading && button("Read again", () => renew(resource), { class: "link", "data-name": `renew ${resource}` }),
    reading && meter(`Reading the upstream${far}`, share),
    !reading && uncounted > 0 && meter(`Counting: ${counted(uncounted, "record")} to go`, {}),
    !reading && failure && h("p.error", {}, `The last read failed. ${failure}`),
  ];
}
