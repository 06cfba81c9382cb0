// A box's train register, or a section's whole record.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { field, select, table, tag } from "../parts.js";
import { sectionName, session } from "../session.js";
import { whole } from "../time.js";
import { downloads, filter, filters, lastDays, paged } from "./lists.js";

const timeOnly = (time) => time && (time.includes("T") ? time.slice(11, 16) : time);

/** No more exact than it was written: 06:10, or ~06:08:30 once a clock offset has moved it. */
function written({ time, to_the_minute: loose }) {
  const text = whole(time);
  if (!loose?.includes("time")) return text;
  return text.endsWith(":00") ? text.slice(0, -3) : text.replace(" ", " ~");
}

function entry(row) {
  const struck = row.status === "struck through";
  return [
    row.heading && h("strong.ruled", row.heading),
    h(struck ? "s" : "span", row.entry),
    row.status === "refused" && [" ", tag("refused")],
    struck && h("small", `Struck through by ${row.struck_by}: ${row.struck_reason}`),
    row.findings?.length > 0 && h("small", `Findings: ${row.findings.join(", ")}`),
  ];
}

const COLUMNS = [
  ["Time", (row) => h("time", written(row))],
  ["Train", (row) => row.train && h("strong", row.train)],
  ["Direction", (row) => row.direction],
  ["Departed", (row) => timeOnly(row.departed)],
  ["Arrived", (row) => timeOnly(row.arrived)],
  ["Pilot", (row) => row.pilot],
  ["Entry", entry],
  ["By", (row) => row.by],
  ["Id", (row) => row.id && h("small", row.source ? `${row.source}/${row.id}` : row.id)],
];

export async function registersTab(body, params, signal) {
  const boxes = (await get("registers", {}, signal)).items.map(({ box }) => [`box ${box}`, box]);
  const books = [...boxes, ...session.sections.map(({ id }) => [`section ${id}`, `Whole section: ${sectionName(id)}`])];
  const book = params.book ?? books[0][0];
  const period = params.book ? { from: params.from, to: params.to } : { from: await lastDays(1, signal) };
  const [, kind, name] = /^(box|section) (.*)$/s.exec(book) ?? [null, "box", book];
  const asked = { [kind]: name, ...period };
  fill(
    body,
    filters("registers", params, [
      field("Register", select(books, book, { name: "book" })),
      filter("from", period),
      filter("to", period),
    ]),
  );
  const show = (rows) => table("Train register", COLUMNS, rows, (row) => row.heading && "heading");
  const tools = downloads("exports/register", asked, ["pdf", "csv", "xlsx"]);
  body.append(await paged("register", asked, signal, { noun: ["entry", "entries"], show, tools }));
}
