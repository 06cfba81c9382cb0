// The pieces that every page shares, so that a thing looks the same wherever it is.

import { download } from "./api.js";
import { fill, h } from "./dom.js";
import { whole } from "./time.js";

// Each has a shape and a word as well as a colour.
const MARKS = {
  working: "⇄",
  open: "●",
  breach: "▲",
  refused: "✕",
  discrepancy: "◆",
  unproven: "?",
  good: "✓",
  waiting: "○",
  plain: "",
};

export function tag(kind, text = kind) {
  return h(`span.tag.${kind}`, MARKS[kind] && h("span", { "aria-hidden": "true" }, MARKS[kind]), text);
}

/** Starts with a capital, unless it starts with a name such as sig-alder, which must stay as it is written. */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]*( |$))/, (letter) => letter.toUpperCase());

export const counted = (n, one, many = `${one}s`) => `${n.toLocaleString("en-AU")} ${n === 1 ? one : many}`;

export const card = (title, ...content) => h("section.card", h("h2", title), content);

export const nothing = (text) => h("p.soft", text);

export const failure = (error) => h("p.failure", { role: "alert" }, sentence(error.message));

export const button = (text, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, text);

export const field = (label, control) => h("label.field", h("span", label), control);

/** `choices` are pairs of a value and its name. */
export function select(choices, value, attributes = {}) {
  const options = choices.map(([each, name]) => h("option", { value: each, selected: each === value }, name));
  return h("select", attributes, options);
}

/**
 * Typed, since a browser's picker may insist on twelve hours and on the month first. The service reads it. A time that
 * is left alone is handed back as it came, with its offset.
 */
export function timeInput(name, time = "") {
  const shown = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(time) ? whole(time) : time;
  const hints = { placeholder: "YYYY-MM-DD HH:MM", autocomplete: "off" };
  return h("input.time", { name, value: shown, "data-given": time, "data-shown": shown, ...hints });
}

export function valuesOf(form) {
  const value = (input) => (input.value === input.dataset.shown ? input.dataset.given : input.value.trim());
  const named = [...form.elements].filter((input) => input.name && (input.type !== "checkbox" || input.checked));
  return Object.fromEntries(named.map((input) => [input.name, value(input)]));
}

/** A form that hands its values to `submit`, and shows what goes wrong. */
export function form(name, submit, ...content) {
  const said = h("div.said");
  const element = h(`form.${name}`, content, said);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    fill(said);
    element.ariaBusy = "true";
    try {
      await submit(valuesOf(element));
    } catch (error) {
      fill(said, failure(error));
    }
    element.ariaBusy = null;
  });
  return element;
}

export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs.filter((pair) => pair?.[1]).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

/** `columns` are pairs of a heading and a function of a row. On a narrow screen each row stands as a block. */
export function table(label, columns, rows, classOf = () => null) {
  const cell = (row, [heading, value]) => {
    const shown = value(row);
    return h(typeof shown === "number" ? "td.number" : "td", { "data-label": heading }, shown);
  };
  const heading = ([name, value]) => h(rows.some((row) => typeof value(row) === "number") ? "th.number" : "th", name);
  const body = rows.map((row) =>
    h(
      "tr",
      { class: classOf(row) },
      columns.map((column) => cell(row, column)),
    ),
  );
  const element = h("table", h("thead", h("tr", columns.map(heading))), h("tbody", body));
  return h("div.scroll", { role: "region", "aria-label": label, tabindex: 0 }, element);
}

let noticeTimer;

export function notice(text, kind = "good") {
  const element = document.getElementById("notice");
  fill(element, tag(kind, text));
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => fill(element), kind === "good" ? 6000 : 15_000);
}

/** A button for work that takes a while. It takes no second press meanwhile, and says so if the work fails. */
export function busyButton(text, work, attributes) {
  const press = async ({ currentTarget: element, detail }) => {
    // By the second click of a double one, another row's button may have moved under the pointer.
    if (element.ariaDisabled || detail > 1) return;
    element.ariaDisabled = "true";
    // A notice would lie behind an open dialog.
    const say = (error) =>
      element.closest("dialog")
        ? element.parentElement.before(failure(error))
        : notice(sentence(error.message), "refused");
    await work().catch(say);
    element.ariaDisabled = null;
  };
  return button(text, press, attributes);
}

export const downloadButton = (text, path, params, name) => busyButton(text, () => download(path, params, name));

/** A modal dialog, which is gone once it is closed or the page is left. */
export function dialog(title, ...content) {
  const element = h("dialog", { "aria-label": title }, h("h2", title), content);
  const close = () => element.close();
  addEventListener("hashchange", close);
  element.addEventListener("close", () => {
    removeEventListener("hashchange", close);
    element.remove();
  });
  document.body.append(element);
  element.showModal();
  return element;
}
