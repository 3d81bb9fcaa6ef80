// Calls to the gateway. The credential goes in a header and never in a cookie, so no other origin can make use of it.

import { lastSignOut } from "./tabs.js";

const KEY = `locale-gateway ${location.pathname}`;
const SINCE = `${KEY} since`;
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

/** It ends with the next sign-out in any tab. */
export function hasCredential() {
  if ((sessionStorage.getItem(SINCE) ?? "") !== lastSignOut()) forgetCredential();
  return sessionStorage.getItem(KEY) !== null;
}

export const forgetCredential = () => sessionStorage.removeItem(KEY);

export async function signIn(name, secret) {
  const bearer = `Bearer ${bytes(secret.trim())}`;
  for (const credential of name ? [`Basic ${btoa(bytes(`${name}:${secret}`))}`, bearer] : [bearer]) {
    sessionStorage.setItem(KEY, credential);
    sessionStorage.setItem(SINCE, lastSignOut());
    try {
      return await read("session");
    } catch (error) {
      forgetCredential();
      if (error.status !== 401) throw error;
    }
  }
  throw new Error("No user has this token, or this name and password.");
}

export async function call(path, params = {}, { headers, ...options } = {}) {
  if (!hasCredential()) throw new Refusal(401, "You have signed out.");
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
