// The forms and authorities that were made in a period.

import { fill, h } from "../dom.js";
import { paper, paperDownload } from "../paper.js";
import { button, dialog, downloadButton, table, tag } from "../parts.js";
import { may, sectionName } from "../session.js";
import { whole } from "../time.js";
import { among, filter, filters, lastDays, paged } from "./lists.js";

const FILTERS = ["section", "from", "to"];

export function workingDownloads({ section, working, source }) {
  const named = { section, working: source ? `${source}/${working}` : working };
  return (
    may("export") &&
    working && [
      downloadButton("File of the working", "exports/working", named),
      downloadButton("Evidence bundle", "exports/bundle", named),
    ]
  );
}

function read(row) {
  const buttons = [
    button("Close", () => box.close()),
    paperDownload(row),
    workingDownloads({ ...row, source: row.working_source }),
  ];
  const box = dialog(
    sectionName(row.section),
    h("div", { tabindex: -1, autofocus: true }, paper(row)),
    h("div.buttons", buttons),
  );
}

const COLUMNS = [
  ["Serial", (row) => button(row.serial, () => read(row), { class: "link" })],
  ["Made", (row) => h("time", whole(row.made))],
  ["Section", (row) => sectionName(row.section)],
  ["Form", (row) => [row.title, h("small", row.copy)]],
  ["Status", (row) => tag(row.open ? "open" : "plain", row.status)],
];

export async function formsTab(body, params, signal) {
  const asked = FILTERS.some((name) => params[name]) ? among(params, FILTERS) : { from: await lastDays(7, signal) };
  fill(
    body,
    filters(
      "forms",
      params,
      FILTERS.map((name) => filter(name, asked)),
    ),
  );
  const show = (rows) => table("Forms and authorities", COLUMNS, rows);
  body.append(await paged("documents", asked, signal, { noun: ["form or authority", "forms and authorities"], show }));
}
