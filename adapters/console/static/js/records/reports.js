// The ready-made reports. Their names, columns and filters are the service's.

import { link } from "../address.js";
import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { nothing, sentence, table } from "../parts.js";
import { sectionName } from "../session.js";
import { whole } from "../time.js";
import { chartOf } from "./charts.js";
import { workingDownloads } from "./forms.js";
import { among, downloads, filter, filters, paged } from "./lists.js";

const FIRST = ["section", "from", "to"];
const TITLES = {
  "by-month": "Findings by month",
  checks: "Rule checks",
  open: "Still open",
  late: "Late and corrected",
  signed: "Signed by one person",
};

const titleOf = (name) => TITLES[name] ?? sentence(name.replace(/[-_]/g, " "));

function cell(name, value) {
  if (name === "section") return sectionName(value);
  if (name === "rule") return h("span.rule", value);
  if (Array.isArray(value)) return value.join(", ");
  return /^\d{4}-\d\d-\d\dT\d\d:/.test(value) ? h("time", whole(value)) : value;
}

export async function reportsTab(body, params, signal) {
  const reports = (await get("reports", {}, signal)).items;
  const chosen = reports.find(({ report }) => report === params.report);
  if (!chosen) {
    const choice = ({ report, shows }) =>
      h("a.card", { href: link("records/reports", { report }) }, h("strong", titleOf(report)), h("span.soft", shows));
    return fill(body, h("div.choices", reports.map(choice)));
  }
  const { report, shows } = chosen;
  const first = [...FIRST, ...(report === "signed" ? ["person"] : [])].filter((name) => chosen.filters.includes(name));
  const inputs = [
    h("input", { type: "hidden", name: "report", value: report }),
    first.map((name) => filter(name, params)),
  ];
  const rarer = chosen.filters.filter((name) => !first.includes(name));
  fill(body, h("div", h("h2", titleOf(report)), nothing(shows)), filters("reports", params, inputs, rarer));
  if (report === "signed" && !params.person) return body.append(nothing("Name the person."));

  const asked = among(params, chosen.filters);
  const columns = chosen.columns.map((name) => [sentence(name.replaceAll("_", " ")), (row) => cell(name, row[name])]);
  if (report === "workings") columns.push(["Downloads", (row) => h("div.buttons", workingDownloads(row))]);
  // A chart of part of a report would mislead.
  const show = (rows, more) => [!more && chartOf(report, rows), table(titleOf(report), columns, rows)];
  const tools = downloads(`exports/reports/${report}`, asked);
  return body.append(await paged(`reports/${report}`, asked, signal, { noun: ["row"], show, tools, limit: 1000 }));
}
