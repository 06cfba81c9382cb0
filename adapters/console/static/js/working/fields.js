// A message's fields as inputs, from the service's description of them.

import { h } from "../dom.js";
import { field, select } from "../parts.js";

/** Gives the `element` to show, and `read`, which gives the value, or undefined to leave the field out. */
export function inputFor(described, value) {
  const make = described.kind === "flag" ? flag : described.choices ? (described.many ? several : oneOf) : typed;
  return make(described, value);
}

function flag({ label, required, default: usual }, value) {
  if (usual !== null && !required) {
    const box = h("input", { type: "checkbox", checked: value ?? usual });
    return { element: h("label.check", box, label), read: () => box.checked };
  }
  const input = select(
    [
      ["", ""],
      ["true", "Yes"],
      ["false", "No"],
    ],
    String(value ?? ""),
    { required },
  );
  return { element: field(label, input), read: () => (input.value ? input.value === "true" : undefined) };
}

function oneOf({ label, required, choices }, value) {
  const input = select(required && choices.length === 1 ? choices : [["", ""], ...choices], value, { required });
  return { element: field(label, input), read: () => input.value || undefined };
}

/** An authority's detail must be stated, if only as none. Left blank it is not stated, and the rules will say so. */
function several({ label, choices, detail, required }, value) {
  const boxes = choices.map(([each]) => h("input", { type: "checkbox", value: each, checked: value?.includes(each) }));
  const none = h("input", { type: "checkbox", checked: value === null });
  const labels = boxes.map((box, n) => h("label.check", box, choices[n][1]));
  const element = h("fieldset", h("legend", label), labels, detail && h("label.check", none, "none"));
  element.addEventListener("change", ({ target }) => {
    for (const other of target === none ? boxes : [none]) other.checked = false;
  });
  const read = () => {
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    return ticked.length || required ? ticked : none.checked ? null : undefined;
  };
  return { element, read };
}

function typed({ label, required, kind, many, detail }, value) {
  const number = kind === "number" && !detail && { type: "number", step: "any", min: 0, inputmode: "decimal" };
  const plain = { autocomplete: "off", autocapitalize: "none", spellcheck: "false" };
  const input = h("input", { required, value: value === null ? "none" : value, ...plain, ...number });
  const read = () => {
    const text = input.value.trim();
    if (!text) return undefined;
    if (detail && text.toLowerCase() === "none") return null;
    if (many) return text.split(",").map((each) => each.trim());
    return kind === "number" && Number.isFinite(Number(text)) ? Number(text) : text;
  };
  const hint = [many && "with commas between", detail && "or none"].filter(Boolean).join(", ");
  return { element: field(hint ? `${label} (${hint})` : label, input), read };
}
