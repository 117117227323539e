// Enough of SPARQL's tokens to colour a query and to tell its form and its prefixes.

const KINDS = {
  comment: /#.*/,
  string: /"""(?:\\[^]|[^\\])*?"""|'''(?:\\[^]|[^\\])*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/,
  iri: /<[^<>"{}|^`\s]*>/,
  variable: /[?$][\p{L}\p{N}_]+/u,
  name: /(?:[\p{L}_][\p{L}\p{N}_.-]*)?:(?:[\p{L}\p{N}_:%-]|\\.|\.(?=[\p{L}\p{N}_]))*/u,
  number: /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|@[a-zA-Z0-9-]+/,
  keyword: /\p{L}[\p{L}\p{N}_]*/u,
  space: /\s+/,
  mark: /[^]/,
};
const NAMES = Object.keys(KINDS);
const TOKEN = new RegExp(NAMES.map((name) => `(${KINDS[name].source})`).join("|"), "gu");

/** Every character of `source` is in exactly one token. */
export function* tokens(source) {
  for (const match of source.matchAll(TOKEN)) {
    yield { kind: NAMES[match.indexOf(match[0], 1) - 1], text: match[0] };
  }
}

/** The query's prefixes as `[prefix, namespace]`, and whether its answer is a graph. */
export function outline(query) {
  const prefixes = [];
  let name = "";
  for (const { kind, text } of tokens(query)) {
    if (kind === "name") name = text;
    if (kind === "iri" && name) prefixes.push([name, text.slice(1, -1)]);
    if (kind === "keyword") {
      if (!/^(prefix|base)$/i.test(text)) {
        return { prefixes, givesGraph: /^(construct|describe)$/i.test(text) };
      }
      name = "";
    }
  }
  return { prefixes, givesGraph: false };
}
