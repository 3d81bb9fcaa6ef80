// Calls to the gateway. The credential goes in a header and never in a cookie, so no other origin can make use of it.

const KEY = `locale-gateway ${location.pathname}`;
const site = new URLSearchParams(location.search).get("site");

export class Refusal extends Error {
  /** The status is 0 where no answer came. */
  constructor(status, message) {
    super(message);
    this.status = status;
    this.mayPass = status === 0 || status === 408 || status === 429 || status >= 500;
  }
}

const bytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

export const hasCredential = () => sessionStorage.getItem(KEY) !== null;
export const signOut = () => sessionStorage.removeItem(KEY);

export async function signIn(name, secret) {
  const bearer = `Bearer ${bytes(secret.trim())}`;
  for (const credential of name ? [`Basic ${btoa(bytes(`${name}:${secret}`))}`, bearer] : [bearer]) {
    sessionStorage.setItem(KEY, credential);
    try {
      return await read("session");
    } catch (error) {
      signOut();
      if (error.status !== 401) throw error;
    }
  }
  throw new Error("No user has this token, or this name and password.");
}

export async function call(path, params = {}, { headers, ...options } = {}) {
  const query = new URLSearchParams(Object.entries({ ...params, site }).filter(([, value]) => value != null && value !== ""));
  const request = { ...options, credentials: "omit", headers: { ...headers, Authorization: sessionStorage.getItem(KEY) } };
  const response = await fetch(`${path}?${query}`, request).catch(unreachable);
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const reason = body.detail ?? body["hydra:description"] ?? body.error?.message ?? body.message;
  throw new Refusal(response.status, reason ?? `The gateway answered ${response.status}.`);
}

export const read = async (...args) => (await call(...args)).json().catch(unreachable);

export function post(path, params, body = {}, options = {}) {
  const headers = { "Content-Type": "application/json" };
  return read(path, params, { method: "POST", headers, body: JSON.stringify(body), ...options });
}

function unreachable() {
  throw new Refusal(0, "The gateway cannot be reached.");
}
