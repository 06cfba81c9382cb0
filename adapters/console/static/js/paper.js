// A form or an authority, laid out like the paper one.

import { h } from "./dom.js";
import { downloadButton, facts, sentence, tag } from "./parts.js";
import { may } from "./session.js";
import { whole } from "./time.js";

const byWhom = ({ by, time }) => `${by ? ` by ${by}` : ""}, ${whole(time)}`;

function signature({ act, name, location, time, caution }) {
  return [
    act,
    [
      `${name ?? "Unnamed"}${location ? ` at ${location}` : ""}, ${whole(time)}`,
      caution && h("div", tag("discrepancy", caution)),
    ],
  ];
}

export function paper({ title, serial, copy, status, face, lapsed, wording, fields, makers, signatures }) {
  return h(
    "article.paper",
    h("div.line", h("h3", title), h("span.soft", serial)),
    h("p.soft", `${copy}. ${sentence(status)}.`),
    face && h("p.face", face.word, byWhom(face)),
    !face && lapsed && h("p.face", `No longer in force: ${lapsed.why}`, byWhom(lapsed)),
    wording.map((text) => h("p", text)),
    facts([...fields.map(({ label, value }) => [label, value]), ...[...makers, ...signatures].map(signature)]),
  );
}

export const paperDownload = ({ serial }) =>
  may("export") && downloadButton("Download PDF", `exports/documents/${encodeURIComponent(serial)}`);
