// Keeps what is typed or confirmed in this browser until the gateway has it, through a lost connection or a reload.

import { announce } from "./events.js";
import { session } from "./session.js";
import { TAB, whenGone } from "./tabs.js";

const TIMEOUT = 60_000;
const PATIENCE = 3000;
/** The slots that wait, each with the name of its entry in the browser's storage. */
const waiting = new Map();
let entries = 0;
let publications = 0;

const prefix = () => `locale-gateway ${JSON.stringify([location.pathname, session.site, session.user])} `;

function queue() {
  let last = Promise.resolve();
  return (work) => {
    const result = last.then(() => work({ signal: AbortSignal.timeout(TIMEOUT) }));
    last = result.catch(() => {});
    return result;
  };
}

/** Saves and the reads that follow them happen in order. */
export const inTurn = queue();
const publishingTurn = queue();

/** Publishing asks the upstream, which may hang. So it has a queue of its own, and holds up no draft or read. */
export const inPublishingTurn = (work) => publishingTurn(work).finally(() => publications++);

/** Reads again if a text was published meanwhile, since the answer may be from before that. */
export async function readInTurn(read) {
  for (;;) {
    const before = publications;
    const found = await inTurn(read);
    if (publications === before) return found;
  }
}

export const unsent = () => [...waiting.keys()];
export const flush = () => Promise.all(unsent().map((slot) => slot.save()));
/** Resolves when all that has been sent so far is answered. */
export const answered = () => Promise.all([inTurn(() => {}), ...unsent().map((slot) => slot.turn)]);
/** Waits a few seconds at most, so that a hanging request does not stop the work. */
export const patiently = (promise) => Promise.race([promise, new Promise((resolve) => setTimeout(resolve, PATIENCE))]);

/** Each slot has its own entry, so two tabs that type in one text do not overwrite each other's. */
export function keep(slot) {
  if (!slot.isWaiting && !waiting.has(slot)) return;
  const { target, base, known, pending, confirmed } = slot;
  const name = waiting.get(slot) ?? `${prefix()}${TAB} ${++entries}`;
  try {
    if (slot.isWaiting) localStorage.setItem(name, JSON.stringify({ tab: TAB, target, base, known, pending, confirmed }));
    else localStorage.removeItem(name);
    slot.isKept = true;
  } catch {
    slot.isKept = false;
  }
  if (slot.isWaiting) waiting.set(slot, name);
  else waiting.delete(slot);
  announce("outbox");
}

/** Takes up what a tab has left unsent, once it is closed or loaded anew. `restore` makes a slot of an entry. */
export function open(restore) {
  const inherit = (tab) => {
    for (const [name, entry] of stored().filter(([, entry]) => entry.tab === tab)) {
      const slot = restore(entry);
      keep(slot);
      if (slot.isKept) localStorage.removeItem(name);
      slot.save();
    }
  };
  const watch = () => new Set(stored().map(([, entry]) => entry.tab)).forEach((tab) => whenGone(tab, inherit));
  watch();
  if (navigator.locks) addEventListener("storage", watch);
  addEventListener("online", flush);
  document.addEventListener("visibilitychange", flush);
  addEventListener("beforeunload", (event) => unsent().some((slot) => !slot.isKept) && event.preventDefault());
}

/** The names and entries of this user's texts, the oldest confirmation first. */
function stored() {
  const names = Object.keys(localStorage).filter((name) => name.startsWith(prefix()));
  const found = names.map((name) => [name, JSON.parse(localStorage.getItem(name))]);
  return found.sort(([, one], [, other]) => (one.confirmed?.time ?? 0) - (other.confirmed?.time ?? 0));
}
