// The latest checkpoint, and the files that leave the building.

import { call, download, get } from "../api.js";
import { fill, h } from "../dom.js";
import {
  busyButton,
  card,
  counted,
  downloadButton,
  facts,
  failure,
  field,
  form,
  nothing,
  select,
  tag,
} from "../parts.js";
import { may, sectionChoices, session } from "../session.js";
import { filter } from "./lists.js";

const FORMATS = [
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["jsonl", "JSON Lines"],
];

export async function evidenceTab(body, params, signal) {
  const checkpoint = h("div");
  const others = may("export")
    ? [bundleCard(params), exportCard(params)]
    : card("Downloads", nothing(`The role ${session.role} may not export records. An auditor can.`));
  fill(body, h("div.choices.wide", checkpoint, others));
  fill(checkpoint, card("Latest checkpoint", await checkpointParts(signal).catch(failure)));
}

async function checkpointParts(signal) {
  const note = await (await call("checkpoint", {}, { signal })).text();
  const [{ position, sections }, keys] = await Promise.all([get("session", {}, signal), get("keys", {}, signal)]);
  const [origin, size, root] = note.split("\n");
  const said = h("div.stack", { role: "status" });
  const verify = async () => {
    fill(said, nothing("Checking…"));
    const report = await get("verification").finally(() => fill(said));
    const verdict = report.intact
      ? tag("good", `Intact: ${counted(report.size, "entry", "entries")}`)
      : tag("breach", "Damaged");
    fill(
      said,
      h("p", verdict),
      [...report.damage, ...report.cautions].map((text) => h("p", text)),
      nothing("This is the service's word on its own store."),
    );
  };
  return [
    nothing("Keep a copy somewhere else. With it, anyone can later prove that nothing before it was changed."),
    facts([
      ["Ledger", h("code", origin)],
      [
        "Signs",
        `${counted(Number(size), "entry", "entries")}${position > size ? `; ${position - size} more have come since` : ""}`,
      ],
      ["Root hash", h("code", root)],
      ["Public key", h("code", keys.items.at(-1).key)],
    ]),
    h(
      "div.buttons",
      downloadButton("Download the checkpoint", "checkpoint", { size }, `checkpoint-${size}.txt`),
      may("export") && !sections && busyButton("Verify the ledger", verify),
    ),
    said,
  ];
}

function bundleCard(params) {
  const kinds = [
    ["bundle", "Evidence bundle"],
    ["incident", "Incident report, as PDF"],
  ];
  const inputs = [
    field("File", select(kinds, "bundle", { name: "kind" })),
    field("Section", select(sectionChoices(), params.section, { name: "section" })),
  ];
  const submit = ({ kind, ...period }) => download(`exports/${kind}`, period);
  return card(
    "A section's evidence",
    nothing("A bundle holds the record of a period, with the proofs that let an outsider check it."),
    form(
      "stack",
      submit,
      inputs,
      filter("from", params),
      filter("to", params),
      h("div.buttons", h("button.primary", "Download the evidence")),
    ),
  );
}

function exportCard(params) {
  const kinds = [
    ["events", "Events"],
    ["findings", "Findings"],
    ["reviews", "Findings with their reviews"],
  ];
  const inputs = [
    h(
      "div.fields",
      field("Records", select(kinds, "events", { name: "kind" })),
      field("Format", select(FORMATS, "csv", { name: "format" })),
    ),
    ["section", "from", "to"].map((name) => filter(name, params)),
    h(
      "label.check",
      h("input", { type: "checkbox", name: "pseudonyms", value: "true" }),
      "Replace people's ids by pseudonyms",
    ),
  ];
  const submit = ({ kind, ...asked }) => download(`exports/${kind}`, asked);
  return card(
    "Exports",
    nothing("Each export names the checkpoint that it stands on, and is itself entered in the ledger."),
    form("stack", submit, inputs, h("div.buttons", h("button.primary", "Download the export"))),
  );
}
