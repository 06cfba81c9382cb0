// Follows the live feed from where it left off, and knows whether what is on show can be trusted.

import { get, url } from "./api.js";
import { now, setClock } from "./time.js";

const PULSE_S = 2;
const SILENCE_MS = 7000;
const RETRY_MS = 1000;
const SLOW_MS = 5000;
const GIVE_UP_MS = 30_000;
const EVENTS = ["message", "finding", "refusal", "withdrawal", "review", "layout"];
const LATEST_KEPT = 40;
// Further behind than this, skip ahead. Every view is read afresh from the ledger, so none of them misses anything.
const FURTHEST_BEHIND = 5000;

const listeners = new Set();
let source = null;
let position = 0;
let timer;

/** The last messages, newest first. */
export const latest = [];

/** Each thing that is out of date, with the moment at which it was last known to be right. */
const troubles = new Map();
let heard = null;

export const staleSince = () => (troubles.size ? Math.min(...troubles.values()) : null);

export const isFollowing = () => source?.readyState === EventSource.OPEN;

/** `hear(event, data)` is given the feed's events, and "resumed" and "status", until `signal` is aborted. */
export function listen(hear, signal) {
  listeners.add(hear);
  signal?.addEventListener("abort", () => listeners.delete(hear));
}

function tell(event, data) {
  for (const hear of listeners) hear(event, data);
}

function trouble(what, since) {
  if (troubles.has(what) === (since !== null)) return;
  if (since === null) troubles.delete(what);
  else troubles.set(what, since);
  tell("status");
}

export function follow(from) {
  position = Math.max(0, from - LATEST_KEPT);
  // A browser allows a site six connections, which feeds in tabs that nobody is looking at would use up.
  document.addEventListener("visibilitychange", () => (document.hidden ? drop() : resume()));
  connect();
}

function connect() {
  source?.close();
  source = new EventSource(url("feed", { after: position, pulse: PULSE_S }));
  source.onerror = lost;
  source.onopen = () => {
    alive();
    tell("resumed");
    trouble("feed", null);
    tell("status");
  };
  source.addEventListener("ended", lost);
  source.addEventListener("pulse", ({ data }) => {
    setClock(JSON.parse(data).time);
    alive();
  });
  for (const name of EVENTS) source.addEventListener(name, take);
  expect();
}

function take({ type, data }) {
  const entry = JSON.parse(data);
  position = entry.position;
  if (type === "message" && entry.type !== "heartbeat") latest.splice(LATEST_KEPT, latest.unshift(entry));
  alive();
  tell(type, entry);
}

function alive() {
  heard = now();
  expect();
}

/** A connection can die without closing, so silence counts as loss. */
function expect() {
  clearTimeout(timer);
  timer = setTimeout(lost, SILENCE_MS);
}

function drop() {
  clearTimeout(timer);
  source?.close();
  trouble("feed", heard ?? now());
}

function lost() {
  drop();
  if (!document.hidden) timer = setTimeout(resume, RETRY_MS);
}

async function resume() {
  try {
    // The feed cannot say why it failed. This finds a session that has ended, or a ledger put back from a backup.
    const { position: size } = await get("session", {}, AbortSignal.timeout(SILENCE_MS));
    if (size < position) location.reload();
    if (size > position + FURTHEST_BEHIND) [position, latest.length] = [size - LATEST_KEPT, 0];
    if (!document.hidden) connect();
  } catch {
    lost();
  }
}

/**
 * Keeps a view up to date, and gives the function that says it is due. However often that is called, `refresh` runs
 * one at a time and `gapMs` apart. While it fails or lags, the console is stale.
 */
export function keepFresh(refresh, signal, gapMs = 200) {
  let due = null;
  let running = false;

  async function run() {
    running = true;
    while (due !== null && !signal.aborted) {
      const since = due;
      const slow = setTimeout(() => signal.aborted || trouble(run, since), SLOW_MS);
      let waitMs = gapMs;
      due = null;
      try {
        await refresh(AbortSignal.timeout(GIVE_UP_MS));
        trouble(run, null);
      } catch (error) {
        if (error.status === undefined) console.error(error);
        if (!signal.aborted) trouble(run, since);
        [due, waitMs] = [since, RETRY_MS];
      }
      clearTimeout(slow);
      await new Promise((done) => setTimeout(done, waitMs));
    }
    running = false;
  }

  function poke() {
    due ??= now();
    if (!running) run();
  }

  signal.addEventListener("abort", () => trouble(run, null));
  listen((event) => {
    if (event !== "resumed") return;
    // The feed is back, but this view is not right until it has been read again.
    if (troubles.has("feed")) trouble(run, troubles.get("feed"));
    poke();
  }, signal);
  poke();
  return poke;
}
