import { fill, h } from "./dom.js";
import { failure, field, form } from "./parts.js";
import { signIn } from "./session.js";

/** The address is left as it is, so that a link from a colleague opens once one is signed in. */
export function signInPage(main, error) {
  const shape = { pattern: "\\s*[A-Za-z0-9_\\-]+\\s*", title: "A token starts with sw_ and has no spaces." };
  const input = h("input", {
    name: "token",
    type: "password",
    required: true,
    autocomplete: "current-password",
    ...shape,
  });
  const submit = ({ token }) => signIn(token).then(() => location.reload());
  const content = [
    h("h1", h("img", { src: "icon.svg", alt: "" }), "safeworking"),
    h("p.soft", "Sign in with the token that your administrator gave you."),
    field("Token", input),
    h("button.primary", "Sign in"),
    error && failure(error),
  ];
  document.title = "Sign in · safeworking";
  fill(main, form("card.sign-in", submit, content));
  input.focus();
}
