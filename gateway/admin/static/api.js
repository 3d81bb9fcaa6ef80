// Calls to the gateway. The credential goes in a header and never in a cookie, so no other origin can make use of it.

const KEY = `locale-gateway ${location.pathname}`;
const site = new URLSearchParams(location.search).get("site");

export class Refusal extends Error {
  constructor(response, body) {
    const reason = body.detail ?? body["hydra:description"] ?? body.error?.message ?? body.message;
    super(reason ?? `The gateway answered ${response.status}.`);
    this.status = response.status;
    this.etag = response.headers.get("etag");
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
  const query = new URLSearchParams(site ? { ...params, site } : params);
  const response = await fetch(`${path}?${query}`, {
    ...options,
    credentials: "omit",
    headers: { ...headers, Authorization: sessionStorage.getItem(KEY) },
  });
  if (!response.ok) throw new Refusal(response, await response.json().catch(() => ({})));
  return response;
}

export const read = async (...args) => (await call(...args)).json();
