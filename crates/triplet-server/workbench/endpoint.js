// The requests to the server.

import { readAnswer } from "./rows.js";
import { readWarnings } from "./warnings.js";

/** A failure is thrown with the server's words, and with a `place` if it is a syntax error. */
async function request(path, options) {
  const headers = { Accept: "application/json" };
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The server cannot be reached.");
  });
  if (response.ok) return response;
  const { error, line, column } = await response.json().catch(() => ({}));
  const message = error ?? `The server answered with status ${response.status}.`;
  throw Object.assign(new Error(message), { place: line && { line, column } });
}

function post(path, fields, formats, signal) {
  const body = new URLSearchParams(fields);
  formats.forEach((format) => body.append("format", format));
  return request(path, { method: "POST", body, signal });
}

const withWarnings = async (response, read) => ({ body: await read(response), warnings: readWarnings(response) });

/** Of several formats, the server takes the first that suits the query. */
export const answer = async (fields, signal) =>
  withWarnings(await post("query", fields, ["tsv", "nt"], signal), readAnswer);

export const explain = async (fields, signal) =>
  withWarnings(await post("explain", fields, [], signal), (response) => response.json());

export const file = async (fields, format) => (await post("query", fields, [format])).blob();

export const statistics = async () => (await request("statistics")).json();
