// The address holds all that a page shows, as #/page?name=value, so that it can be kept or sent.

import { query } from "./api.js";

let opened = null;

/** The address of the page that is being opened. */
export function address() {
  opened = location.hash;
  const [path, ...rest] = location.hash.replace(/^#\/?/, "").split("?");
  return { path: path || "board", params: Object.fromEntries(new URLSearchParams(rest.join("?"))) };
}

export const link = (path, params = {}) => `#/${path}${query(params).replaceAll("%3A", ":")}`;

/** Opens a page afresh, even the one that is open. */
export function go(path, params) {
  if (location.hash === link(path, params)) dispatchEvent(new Event("hashchange"));
  else location.hash = link(path, params);
}

/** Writes the address of what is on show already. */
export function remember(path, params) {
  // The address changes a moment before its page opens, and the page that is being left must not put it back.
  if (location.hash !== opened) return;
  history.replaceState(null, "", link(path, params));
  opened = location.hash;
}

export const findingLink = (finding) => link("records/finding", { id: finding.finding });

export const replayLink = (row) => link("replay", { section: row.section, at: row.time });
