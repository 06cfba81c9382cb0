// What the lists of records share: their filters, their paging and their downloads.

import { go } from "../address.js";
import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { busyButton, counted, downloadButton, field, form, nothing, select, sentence, timeInput } from "../parts.js";
import { may, sectionChoices } from "../session.js";
import { MINUTE, momentOf, timeOf } from "../time.js";

const PAGE = 200;
const FORMATS = { pdf: "PDF", csv: "CSV", xlsx: "Excel", jsonl: "JSON Lines" };
const worded = (words) => words.map((word) => [word, word]);
const CHOICES = {
  section: () => sectionChoices(),
  verdict: () => worded(["breach", "refused", "discrepancy", "unproven"]),
  status: () => worded(["new", "acknowledged", "explained", "notifiable", "notified", "closed"]),
};
const LABELS = { status: "Review", type: "Message type", rule: "Rule or rulebook" };

export function filter(name, params) {
  const label = LABELS[name] ?? sentence(name);
  if (name === "from" || name === "to") return field(label, timeInput(name, params[name]));
  if (name in CHOICES) return field(label, select([["", "any"], ...CHOICES[name]()], params[name], { name }));
  return field(label, h("input", { name, value: params[name], autocomplete: "off", autocapitalize: "none" }));
}

/** A record runs for years, so a list opens at its last days. This gives the first of them. */
export async function lastDays(days, signal) {
  const { record } = await get("layout", {}, signal);
  return record ? timeOf(momentOf(record.to) - (days - 1) * 1440 * MINUTE).slice(0, 10) : undefined;
}

/** Only the parameters that a route takes. */
export const among = (params, names) => Object.fromEntries(names.map((name) => [name, params[name]]));

/** `rarer` filters are folded away unless one of them is in use. */
export function filters(tab, params, first, rarer = []) {
  const more =
    rarer.length > 0 &&
    h(
      "details",
      { open: rarer.some((name) => params[name]) },
      h("summary", "More filters"),
      h(
        "div.fields",
        rarer.map((name) => filter(name, params)),
      ),
    );
  return form(
    "card.filters",
    (values) => go(`records/${tab}`, values),
    h("div.fields", first, h("button.primary", "Show")),
    more,
  );
}

export function downloads(path, params, formats = ["csv", "xlsx", "jsonl"]) {
  const each = (format) => downloadButton(FORMATS[format], path, { ...params, format });
  return may("export") && h("div.buttons", h("span.soft", "Download"), formats.map(each));
}

/** A list that is read a page at a time. `show` is given all the rows so far, and whether there are more. */
export async function paged(path, params, signal, { noun, show, tools, limit = PAGE }) {
  const [element, items] = [h("section.card"), []];
  async function read(cursor) {
    const page = await get(path, { ...params, limit, cursor }, signal);
    items.push(...page.items);
    const heading = h("div.line", h("h2", `${page.next ? "The first " : ""}${counted(items.length, ...noun)}`), tools);
    const more =
      page.next &&
      h(
        "div.buttons",
        busyButton("Show more", () => read(page.next)),
      );
    fill(
      element,
      heading,
      items.length ? show(items, Boolean(page.next)) : nothing("Nothing on record matches."),
      more,
    );
  }
  await read();
  return element;
}
