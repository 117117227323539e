//! An update keeps to its memory budget in bytes, however few its statements.

use std::io::{self, Cursor, Read};

use triplet::{Document, Error, RdfFormat, Store, Update};

use super::update;

const BUDGET: usize = 4 << 20;

/// The part of a text that has this number.
type Piece = fn(usize) -> String;

/// An endless text that counts the bytes taken of it.
struct Endless {
    piece: Piece,
    pieces: usize,
    rest: Cursor<String>,
    taken: usize,
}

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.position() == self.rest.get_ref().len() as u64 {
            self.rest = Cursor::new((self.piece)(self.pieces));
            self.pieces += 1;
        }
        let count = self.rest.read(buffer)?;
        self.taken += count;
        match self.taken < 4 * BUDGET {
            true => Ok(count),
            false => Err(io::Error::other("it was read far past the budget")),
        }
    }
}

fn long(number: usize) -> String {
    format!("{number}{}", "x".repeat(100_000))
}

fn opened_by(start: &str, number: usize) -> String {
    if number == 0 { start.to_owned() } else { long(number) }
}

#[test]
fn a_document_is_refused_as_soon_as_it_cannot_fit() {
    const XML: &str =
        "<r:Description xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><r:value>";
    let cases: [(RdfFormat, Piece); 7] = [
        (RdfFormat::NTriples, |n| format!("<e:s> <e:p> \"{}\" .\n", long(n))),
        (RdfFormat::Turtle, |n| format!("<e:s> <e:p> '{}' .\n", long(n))),
        (RdfFormat::NTriples, |n| format!("<e:s> <e:p> \"{n}\" .\n")),
        (RdfFormat::NTriples, |n| opened_by("<e:s> <e:p> \"", n)),
        (RdfFormat::Turtle, |n| opened_by("<e:s> <e:p> \"\"\"", n) + "\n"),
        (RdfFormat::RdfXml, |n| opened_by(XML, n)),
        (RdfFormat::JsonLd, |n| opened_by("{\"e:p\": \"", n)),
    ];
    let store = Store::temporary().unwrap();
    for (format, piece) in cases {
        let open = move |_: oxrdf::NamedNodeRef<'_>| {
            let text = Endless { piece, pieces: 0, rest: Cursor::default(), taken: 0 };
            Ok(Document::new(text, format))
        };
        let outcome =
            store.execute_update(&update("LOAD SILENT :d").memory(BUDGET).documents(open));
        assert!(matches!(outcome, Err(Error::Limit(_))), "{format:?}: {outcome:?}");
    }
}

#[test]
fn the_documents_of_a_transaction_share_the_budget() {
    let load = |first: usize| {
        let lines = (first..first + 15).map(|n| format!("<e:s> <e:p> \"{}\" .\n", long(n)));
        let text: String = lines.collect();
        let open =
            move |_: oxrdf::NamedNodeRef<'_>| Ok(Document::new(Cursor::new(text.clone()), None));
        update("LOAD :d").memory(BUDGET).documents(open)
    };
    let store = Store::temporary().unwrap();
    let mut transaction = store.transaction().unwrap();
    for first in [0, 100] {
        assert_eq!(transaction.execute_update(&load(first)).unwrap().inserted, 15);
    }
    assert!(matches!(transaction.execute_update(&load(200)), Err(Error::Limit(_))));
}

#[test]
fn an_insert_stops_at_the_term_that_does_not_fit() {
    let objects: Vec<_> = (0..50).map(|n| format!("'{}'", long(n))).collect();
    let insert = Update::parse(&format!("INSERT DATA {{ <e:s> <e:p> {} }}", objects.join(",")));
    let insert = insert.unwrap();
    let store = Store::temporary().unwrap();
    assert!(matches!(store.execute_update(&insert.clone().memory(BUDGET)), Err(Error::Limit(_))));
    assert_eq!(store.execute_update(&insert.memory(2 * BUDGET)).unwrap().inserted, 50);
}
