// What the page's tabs know of each other.

/** Names this tab until it is closed or loaded anew. */
export const TAB = crypto.getRandomValues(new Uint32Array(2)).join("-");

const SIGN_OUT = "locale-gateway sign-out";
const channel = new BroadcastChannel(SIGN_OUT);
const watched = new Set([TAB]);
const gone = new Set();

/** The browser frees a lock when its tab goes, even by a crash. */
function holdLock(tab, onGranted) {
  navigator.locks.request(`locale-gateway tab ${tab}`, () => new Promise(() => onGranted?.()));
}

if (navigator.locks) holdLock(TAB);

/** Calls `inherit(tab)` in one of the remaining tabs. Over plain HTTP there are no locks, and every other tab counts as gone. */
export function whenGone(tab, inherit) {
  if (gone.has(tab) || !navigator.locks) {
    inherit(tab);
  } else if (!watched.has(tab)) {
    watched.add(tab);
    holdLock(tab, () => {
      gone.add(tab);
      inherit(tab);
    });
  }
}

/** Changes with each sign-out. By it, a tab that was asleep or elsewhere learns of one. */
export const lastSignOut = () => localStorage.getItem(SIGN_OUT) ?? "";
export const onSignOut = (listener) => channel.addEventListener("message", listener);

export function spreadSignOut() {
  channel.postMessage(null);
  try {
    localStorage.setItem(SIGN_OUT, TAB);
  } catch {
    // The storage is full. The open tabs have been told.
  }
}
