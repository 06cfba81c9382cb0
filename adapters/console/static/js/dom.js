// Builds the page. A string only ever becomes a text node, so nobody's text can become markup.

const PROPERTIES = new Set(["value", "checked", "selected"]);

/** `h("a.button", {href, onclick}, "text", child)`. Children that are null, false or "" are left out. */
export function h(name, ...rest) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  fill(element, rest);
  for (const [key, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (PROPERTIES.has(key)) element[key] = value;
    else element.setAttribute(key, value === true ? "" : value);
  }
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** Fills a part that is redrawn live. Focus and open folds stay on the elements with the same `data-key`. */
export function refill(element, ...children) {
  const keyed = () => [...element.querySelectorAll("[data-key]")];
  const focused = element.contains(document.activeElement) && document.activeElement.closest("[data-key]")?.dataset.key;
  const open = new Set(
    keyed()
      .filter((each) => each.open)
      .map((each) => each.dataset.key),
  );
  fill(element, children);
  for (const each of keyed()) if (open.has(each.dataset.key)) each.open = true;
  if (!focused) return;
  const again = keyed().find((each) => each.dataset.key === focused);
  if (!again) element.tabIndex = -1;
  (again?.querySelector("summary") ?? again ?? element).focus({ preventScroll: true });
}

/** Calls `draw` only with data that differs from the last, so that nothing is redrawn under a finger for nothing. */
export function onChange(draw) {
  let last;
  return (data) => {
    const text = JSON.stringify(data);
    if (text !== last) draw(data);
    last = text;
  };
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
