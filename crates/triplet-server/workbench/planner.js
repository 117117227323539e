// The planner picker: a list of the usual ones, and a field for any other.

import { byId } from "./dom.js";

const list = byId("planner");
const field = byId("spec");

export const chosen = () => (list.value === "other" ? field.value.trim() : list.value);

export function choose(spec) {
  const isListed = [...list.options].some(({ value }) => value === spec);
  list.value = isListed ? spec : "other";
  field.hidden = list.value !== "other";
  if (!isListed) field.value = spec;
}

list.addEventListener("change", () => {
  choose(list.value);
  field.focus();
});
