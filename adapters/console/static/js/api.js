// Talks to the service. Addresses are relative, so the console also works behind a proxy's prefix.

const SEND_WAIT_MS = 20_000;

/** The service's answer to a call that failed. `status` is 0 when there was no answer. */
export class Problem extends Error {
  constructor(status, body) {
    super(body.detail ?? `the service answered ${status}.`);
    this.status = status;
    this.body = body;
  }

  /** Whether the call may have been carried out all the same. */
  get uncertain() {
    return this.status === 0 || this.status >= 500;
  }
}

export function query(params) {
  const given = Object.entries(params).filter(([, value]) => ![null, undefined, ""].includes(value));
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const url = (path, params = {}) => `../v1/${path}${query(params)}`;

export async function call(path, params, options = {}) {
  let response;
  try {
    const headers = { "X-Safeworking-Console": "1", ...options.headers };
    response = await fetch(url(path, params), { ...options, headers });
  } catch {
    throw new Problem(0, { detail: "the service did not answer." });
  }
  if (response.ok) return response;
  if (response.status === 401 && !options.headers?.Authorization) dispatchEvent(new Event("signedout"));
  throw new Problem(response.status, await response.json().catch(() => ({})));
}

const json = (response) =>
  response.json().catch(() => Promise.reject(new Problem(0, { detail: "the service's answer was cut short." })));

export const get = (path, params, signal) => call(path, params, { signal }).then(json);

export function post(path, data, params) {
  const options = { method: "POST", body: JSON.stringify(data), signal: AbortSignal.timeout(SEND_WAIT_MS) };
  return call(path, params, { ...options, headers: { "Content-Type": "application/json" } }).then(json);
}

/** The rows of a list, page after page, up to `most`. `more` says that there were others. */
export async function rows(path, params, most, signal) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { ...params, limit: Math.min(1000, most), cursor }, signal);
    items.push(...page.items);
    cursor = page.next;
  } while (cursor && items.length < most);
  return { items, more: Boolean(cursor) };
}

/** Saves a file only once it has come whole. */
export async function download(path, params, fallbackName) {
  const response = await call(path, params);
  const name = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition"))?.[1];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = name ? decodeURIComponent(name) : fallbackName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
