// Shows the imports, publications, undos and downloads that are under way. Where an answer is lost, the history tells the outcome.

import { href } from "./address.js";
import { read } from "./api.js";
import { $, button, fill, h } from "./dom.js";
import { announce } from "./events.js";
import { tell } from "./notices.js";
import { session } from "./session.js";
import { counted } from "./wording.js";

const UNNOTICED = 300;
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 15_000;

/**
 * A job has a `name`. One that writes also has `entry`, as the history will have it, and `after`, a change that came before it.
 * One that writes a single text has that text's address as `text`.
 */
const jobs = new Set();

const storageKey = () => `locale-gateway under way ${JSON.stringify([location.pathname, session.site, session.user])}`;

/** Throws what `work` throws, with `isUnknown` set if the job may have been done all the same. */
export async function underWay(job, work) {
  if (job.entry) job.after ??= (await read("history")).changes[0]?.change ?? 0;
  for (const same of [...jobs].filter(({ name }) => name === job.name)) {
    if (!same.isUnknown) throw Object.assign(new Error(`${job.name} is already under way.`), { isRepeat: true });
    jobs.delete(same);
  }
  jobs.add(job);
  keep();
  setTimeout(draw, UNNOTICED);
  try {
    const result = await work();
    end(job);
    return result;
  } catch (error) {
    error.isUnknown = Boolean(job.entry && error.mayPass && error.status !== 429);
    if (error.isUnknown) watch(job);
    else end(job);
    throw error;
  }
}

/** Takes up the jobs whose answers a reload has cut off. */
export function resumeJobs() {
  for (const job of JSON.parse(sessionStorage.getItem(storageKey()) ?? "[]")) {
    jobs.add(job);
    watch(job);
  }
}

async function watch(job) {
  job.isUnknown = true;
  announce("lost");
  draw();
  for (let pause = FIRST_PAUSE; jobs.has(job); pause = Math.min(1.5 * pause, LONGEST_PAUSE)) {
    const entry = await entryOf(job).catch(() => null);
    if (entry && jobs.has(job)) {
      end(job);
      tell(`${job.name} is stored: ${counted(entry.texts, "text")}.`);
      announce("found", job);
      announce("changed");
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

async function entryOf(job) {
  const wanted = Object.entries({ ...job.entry, author: session.user, takenBack: 0 });
  const versions = job.text && (await read("versions", job.text));
  const isOfText = (entry) => !versions || versions.some(({ change }) => change === entry.change);
  const isWanted = (entry) => entry.change > job.after && isOfText(entry) && wanted.every(([name, value]) => entry[name] === value);
  let before = null;
  while (true) {
    const { changes, hasMore } = await read("history", { before });
    const found = changes.find(isWanted);
    before = changes.at(-1)?.change;
    if (found || !hasMore || before <= job.after) return found;
  }
}

function end(job) {
  jobs.delete(job);
  keep();
  draw();
}

function keep() {
  try {
    sessionStorage.setItem(storageKey(), JSON.stringify([...jobs].filter((job) => job.entry)));
  } catch {
    // The browser has no room. The history still tells the outcome.
  }
}

function draw() {
  fill($("#underway"), [...jobs].map(line));
}

function line(job) {
  if (!job.isUnknown) return h("p", {}, `${job.name} is under way…`);
  const history = h("a", { href: href({ pane: "history", id: "", text: "" }) }, "the history");
  return h("p", {},
    h("span", {}, `${job.name} got no answer. The outcome is unknown: it may still be running. Once it is stored, it shows here and in `, history, "."),
    button("Dismiss", () => end(job)),
  );
}
