// The JSON API. The token is kept for this tab only; a user has a cookie.
import { dropFailure, showFailure } from "./notices.js";

const PATIENCE_MS = 10000;

// Without a `status`, no answer came.
export class Refused extends Error {
  constructor(status, { error, users }) {
    super(error);
    this.users = Boolean(users);
    this.status = status;
  }
}

export const setToken = (token) => sessionStorage.setItem("token", token);
export const hasToken = () => sessionStorage.getItem("token") !== null;

let caller;
export const setCaller = (who) => (caller = who);
export const mayAct = () => ["operator", "admin"].includes(caller?.role);
export const mayConfigure = () => caller?.may_configure;

export const walkPath = (id) => `walks/${encodeURIComponent(id)}`;

// `read` takes the body from the response. With no `patienceMs` it may take any time.
export async function request(path, { body, read = "json", patienceMs = PATIENCE_MS } = {}) {
  const headers = {};
  // A header holds bytes, so a token goes as its UTF-8.
  if (hasToken()) headers.authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem("token")))}`;
  const post = body && { method: "POST", keepalive: true, body: JSON.stringify(body), headers: { ...headers, "content-type": "application/json" } };
  let response;
  try {
    response = await fetch(`api/${path}`, { headers, signal: patienceMs ? AbortSignal.timeout(patienceMs) : null, ...post });
    if (response.ok) return await response[read]();
  } catch {
    throw new Refused(undefined, { error: "gaitwatch is not answering" });
  }
  throw new Refused(response.status, await response.json().catch(() => ({ error: `the server answered ${response.status}` })));
}

export const call = (path, body) => request(path, { body });

// For whatever a person asks for: if it fails, they are told, after the words in `failed`.
export async function attempt(failed, work) {
  try {
    const result = await work();
    dropFailure(`${failed}:`);
    return result;
  } catch (error) {
    showFailure(`${failed}: ${error.message}.`);
  } finally {
    dispatchEvent(new Event("refresh"));
  }
}
