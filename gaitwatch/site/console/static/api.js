// The JSON API. The token is kept for this tab only; a user has a cookie.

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
export const mayAct = () => caller?.role === "operator";

export async function request(path, body) {
  const headers = {};
  // A header holds bytes, so a token goes as its UTF-8.
  if (hasToken()) headers.authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem("token")))}`;
  const post = body && { method: "POST", body: JSON.stringify(body), headers: { ...headers, "content-type": "application/json" } };
  const signal = path.includes(".csv") ? null : AbortSignal.timeout(8000);
  const response = await fetch(`api/${path}`, { headers, signal, ...post });
  if (!response.ok) throw new Refused(response.status, await response.json());
  return response;
}

export const call = async (path, body) => (await request(path, body)).json();
