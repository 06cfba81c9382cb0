// The address holds all that a page shows, as #/page?name=value, so that it can be kept or sent.

import { query } from "./api.js";

export function address() {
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
export const remember = (path, params) => history.replaceState(null, "", link(path, params));

export const findingLink = (finding) => link("records/finding", { id: finding.finding });

export const replayLink = (row) => link("replay", { section: row.section, at: row.time });
