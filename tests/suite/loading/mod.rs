//! Loading dumps as people have them.

mod broken;
mod cancelled;
mod compressed;
mod dumps;
mod foreign;
mod growth;
mod json_ld;
mod lenient;
mod long_terms;
mod ordinary;
mod rdf_xml;
mod references;
mod trees;
mod xml;

use std::io::Cursor;

use triplet::{BulkLoader, Error, RdfFormat, Store, SyntaxError};

const CLEAN: &str = "<a:s> <a:p> \"é\" .\n<a:s> <a:q> <a:é> .\n";

fn loader(store: &Store, bytes: impl AsRef<[u8]>, format: Option<RdfFormat>) -> BulkLoader {
    store.bulk_loader().reader("data", Cursor::new(bytes.as_ref().to_vec()), format)
}

/// The store as sorted N-Quads.
fn dumped(store: &Store) -> String {
    let mut text = Vec::new();
    store.snapshot().unwrap().dump(&mut text, RdfFormat::NQuads).unwrap();
    let mut lines: Vec<_> = str::from_utf8(&text).unwrap().split_inclusive('\n').collect();
    lines.sort_unstable();
    lines.concat()
}

/// What a store holds after a load with these options, whose content tells its format.
fn loaded_with(
    bytes: impl AsRef<[u8]>,
    options: impl FnOnce(BulkLoader) -> BulkLoader,
) -> triplet::Result<String> {
    let store = Store::temporary()?;
    options(loader(&store, bytes, None)).run().map(|_| dumped(&store))
}

fn loaded(bytes: impl AsRef<[u8]>) -> triplet::Result<String> {
    loaded_with(bytes, |loader| loader)
}

#[track_caller]
fn syntax_error(outcome: triplet::Result<String>) -> SyntaxError {
    match outcome {
        Err(Error::Syntax(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn assert_says(outcome: triplet::Result<String>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// RDF/XML in which `<a:s>` has these properties, on the third line.
fn xml(prologue: &str, properties: &str) -> String {
    format!(
        "{prologue}<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:a='a:'>\n\
         <r:Description r:about='a:s'>\n{properties}\n</r:Description></r:RDF>\n"
    )
}
