// What the server found suspect in a query. It comes in headers, beside any answer.

import { byId, html } from "./dom.js";

/** The lines of a header arrive joined by commas. Those within a warning are percent-encoded. */
export const readWarnings = (response) =>
  (response.headers.get("triplet-warning")?.split(",") ?? []).map((it) => decodeURIComponent(it.trim()));

export function showWarnings(warnings = []) {
  byId("warnings").hidden = warnings.length === 0;
  byId("warnings").replaceChildren(...warnings.map((text) => html("li", {}, text)));
}
