// The bar above every page, and the warning that what is below it is stale.

import { link } from "./address.js";
import { h, setText } from "./dom.js";
import { isFollowing, listen, staleSince } from "./live.js";
import { busyButton, button, sentence } from "./parts.js";
import { session, signOut } from "./session.js";
import { brief, clock, now, SECOND, span, timeOf } from "./time.js";

const PAGES = ["board", "working", "replay", "records"];
const links = PAGES.map((name) => h("a", { href: link(name) }, sentence(name)));

export function markPage(name) {
  links.forEach((each, n) => (each.ariaCurrent = PAGES[n] === name ? "page" : null));
  document.body.dataset.page = name;
  document.title = `${sentence(name)} · ${session.network}`;
}

export function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "dark";
}

function menu() {
  const switchTheme = () => {
    localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    applyTheme();
  };
  const leave = async () => {
    await signOut();
    sessionStorage.clear();
    location.reload();
  };
  const choices = [button("Dark or light", switchTheme), busyButton("Sign out", leave)];
  const element = h(
    "details.menu",
    h("summary", session.name),
    h("div.card", h("p.soft", `Role: ${session.role}`), choices),
  );
  addEventListener("click", ({ target }) => element.contains(target) || (element.open = false));
  element.addEventListener("keydown", ({ key }) => key === "Escape" && (element.open = false));
  return element;
}

export function header() {
  const [time, status, age] = [h("span.clock"), h("span.status"), h("span", { "aria-hidden": "true" })];
  const warning = h("span");
  const stale = h(
    "div.stale-warning",
    { role: "alert", hidden: true },
    h("strong", "NOT LIVE"),
    h("span", warning, " ", age),
  );

  function show() {
    const since = staleSince();
    const state = since !== null ? "stale" : isFollowing() ? "live" : "connecting";
    document.body.dataset.feed = state;
    setText(status, sentence(state));
    setText(time, clock(timeOf(now())));
    stale.hidden = since === null;
    if (since === null) return;
    setText(warning, `Do not rely on this screen. It was last right at ${brief(timeOf(since))}.`);
    setText(age, `Trying again for ${span(Math.max(0, now() - since) / SECOND)}…`);
  }

  listen((event) => event === "status" && show());
  setInterval(show, 250);
  show();
  const skip = button("Skip to the page", () => document.getElementById("page").focus(), { class: "skip" });
  const name = h("span.network", h("img", { src: "icon.svg", alt: "" }), h("span", session.network));
  return h("header", h("div.bar", skip, name, h("nav", { "aria-label": "Pages" }, links), status, time, menu()), stale);
}
