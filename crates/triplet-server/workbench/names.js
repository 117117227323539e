// IRIs, shortened for the eye and spelled for a query.

const WELL_KNOWN = [
  ["rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"],
  ["rdfs:", "http://www.w3.org/2000/01/rdf-schema#"],
  ["xsd:", "http://www.w3.org/2001/XMLSchema#"],
  ["owl:", "http://www.w3.org/2002/07/owl#"],
  ["skos:", "http://www.w3.org/2004/02/skos/core#"],
  ["foaf:", "http://xmlns.com/foaf/0.1/"],
  ["dcterms:", "http://purl.org/dc/terms/"],
  ["schema:", "http://schema.org/"],
];

/** The prefixed name of an IRI under the query's `prefixes` or the well-known ones, if it has one. */
export function prefixed(iri, prefixes) {
  const free = WELL_KNOWN.filter(([name]) => !prefixes.some(([taken]) => taken === name));
  const found = [...prefixes, ...free].find(
    ([, namespace]) => iri.startsWith(namespace) && /^(\w[\w-]*)?$/.test(iri.slice(namespace.length)),
  );
  return found && { name: found[0] + iri.slice(found[1].length), declaration: found };
}

export const short = (iri, prefixes) => prefixed(iri, prefixes)?.name ?? iri;

export const shortWithin = (text, prefixes) =>
  text.replace(/<([^<>\s]+)>/g, (whole, iri) => prefixed(iri, prefixes)?.name ?? whole);

export const localName = (iri) => iri.match(/[^/#]+(?=[/#]*$)/)?.[0] ?? iri;

/** Escapes what would end the IRI, which one from a lenient load may hold. */
export function spell(iri) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `<${iri.replace(/[\0- <>"{}|^`\\]/g, escape)}>`;
}

export const declare = (prefixes) =>
  prefixes.map(([name, namespace]) => `PREFIX ${name} ${spell(namespace)}\n`).join("");
