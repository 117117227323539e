// Reading an answer in TSV or N-Triples. Both have a row a line, so reading can stop anywhere.

/** The table keeps no more than this of an answer. */
const MOST_ROWS = 10_000;
const MOST_CHARACTERS = 50_000_000;

const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };

const unescaped = (text) =>
  text.replace(/\\(?:u(.{4})|U(.{8})|(.))/g, (_, short, long, other) =>
    other ? (ESCAPES[other] ?? other) : String.fromCodePoint(parseInt(short ?? long, 16)),
  );

/** One of `{ iri }`, `{ text, language, datatype }` and `{ bare }`. */
export function term(cell) {
  if (cell.startsWith("<")) return { iri: unescaped(cell.slice(1, -1)) };
  if (!cell.startsWith('"')) return { bare: cell };
  const [, text, language, datatype] = cell.match(/^"(.*)"(?:@([^"]+)|\^\^<(.*)>)?$/s) ?? [];
  if (text === undefined) return { bare: cell };
  return { text: unescaped(text), language, datatype: datatype && unescaped(datatype) };
}

const triple = (line) => line.match(/^(<.*?>|\S+) (<.*?>) (.*) \.$/s)?.slice(1) ?? [line];

async function lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const whole = [];
  let rest = "";
  for (let size = 0; whole.length <= MOST_ROWS + 1 && size < MOST_CHARACTERS; ) {
    const { value, done } = await reader.read().catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Error("The answer broke off: the query passed a limit, or the server went away.");
    });
    if (done) return { whole: rest ? [...whole, rest] : whole, isCut: false };
    const pieces = value.split("\n");
    pieces[0] = rest + pieces[0];
    rest = pieces.pop();
    for (const piece of pieces) whole.push(piece);
    size += value.length;
  }
  // Hanging up cancels the query.
  await reader.cancel();
  return { whole, isCut: true };
}

/** `{ boolean }`, or `{ columns, rows, isCut }` with cells for `term` to read. */
export async function readAnswer(response) {
  const { whole, isCut } = await lines(response);
  const table = (columns, rows) => ({
    columns,
    rows: rows.slice(0, MOST_ROWS),
    isCut: isCut || rows.length > MOST_ROWS,
  });
  if (response.headers.get("content-type").includes("n-triples")) {
    return table(["subject", "predicate", "object"], whole.map(triple));
  }
  const [head = "", ...rows] = whole;
  if (head === "true" || head === "false") return { boolean: head };
  return table(head.split("\t"), rows.map((row) => row.split("\t")));
}
