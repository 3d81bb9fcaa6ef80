// What the parts of the page tell each other.
//
// saved: a text was stored.  changed: many may have, so all is to be read again.
// progress: the catalog's counts have come.  outbox: the texts that wait to be sent are others now.
// answered: a request for one text has ended, well or badly.
// lost: a change may have been stored, but its answer has not come.  found: the history has a job whose answer was lost.

const bus = new EventTarget();

export const announce = (name, detail) => bus.dispatchEvent(new CustomEvent(name, { detail }));
export const hear = (name, listener) => bus.addEventListener(name, (event) => listener(event.detail));
