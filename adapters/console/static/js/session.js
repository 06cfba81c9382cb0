// Who is signed in, and the railway that they may see.

import { call, get } from "./api.js";
import { setClock, setZone } from "./time.js";

export const session = { name: "", role: "", rights: [], position: 0, network: "", sections: [], worked: [] };

export const may = (right) => session.rights.includes(right);

export const sectionName = (id) => session.sections.find((section) => section.id === id)?.label ?? id;

export const sectionChoices = (sections = session.sections) => sections.map(({ id }) => [id, sectionName(id)]);

export const hasWorkings = (section) => session.worked.includes(section.id);

export async function loadSession() {
  const { name, role, rights, position, time } = await get("session");
  Object.assign(session, { name, role, rights, position });
  setClock(time);
  if (may("read")) await loadLayout();
}

export async function loadLayout() {
  const { layout, can_be_worked: worked } = await get("layout");
  Object.assign(session, { network: layout.network, sections: layout.sections, worked });
  setZone(layout.timezone);
}

export const signIn = (token) => call("session", {}, { method: "POST", headers: { Authorization: `Bearer ${token}` } });

export const signOut = () => call("session", {}, { method: "DELETE" });
