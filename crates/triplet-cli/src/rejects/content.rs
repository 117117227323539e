//! Telling an earlier load's rejects from data. They are bare lines, so only their content can tell.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use triplet::{BulkLoader, CancellationToken, Error, RdfFormat};

use crate::failure::{Failure, Outcome};
use crate::stores;

/// How many bytes are searched for signs of a whole document.
const HEAD: u64 = 64 << 10;
/// The extensions of other data, and of queries. Nothing in such text tells it from bad lines.
const OTHER_DATA: &str = "csv tsv json jsonl ndjson xml owl html md yaml yml toml sql rq ru sparql";

pub(super) enum Content {
    /// Lines of text, none of which loads.
    Rejects,
    /// It loads without a fault, in the syntax that its name says.
    Data,
    /// Some of it loads, or it is no plain text. But a line that one syntax rejects may be good in
    /// another.
    Doubtful,
}

/// What the file at `path` holds, for a load with this base IRI.
pub(super) fn judge(path: &Path, base: Option<&str>) -> Outcome<Content> {
    let is_lines = is_bare_lines(path);
    let is_lines = is_lines
        .map_err(|error| Failure::Other(format!("cannot read {}: {error}", path.display())))?;
    let named = RdfFormat::of_path(path);
    let formats = match named {
        Some(format) => vec![Some(format)],
        None => vec![None, Some(RdfFormat::NQuads), Some(RdfFormat::TriG)],
    };
    for format in formats {
        match trial(path, format, base)? {
            (true, false) if named.is_some() => return Ok(Content::Data),
            (true, _) => return Ok(Content::Doubtful),
            (false, _) => {}
        }
    }
    Ok(if is_lines { Content::Rejects } else { Content::Doubtful })
}

/// Loads the start of the file aside. Tells whether that gave a statement, and whether a fault.
fn trial(path: &Path, format: Option<RdfFormat>, base: Option<&str>) -> Outcome<(bool, bool)> {
    let has_statement = CancellationToken::new();
    let has_fault = Arc::new(AtomicBool::new(false));
    let token = has_statement.clone();
    let flag = Arc::clone(&has_fault);
    let loader = stores::temporary()?.bulk_loader().file(path).threads(1).skip_errors(true);
    let loader = format.into_iter().fold(loader, BulkLoader::format);
    let outcome = base
        .into_iter()
        .fold(loader, BulkLoader::base_iri)
        .cancellation(has_statement.clone())
        .on_skipped(move |_| flag.store(true, Relaxed))
        .on_progress(move |progress| {
            if progress.statements > 0 {
                token.cancel();
            }
        })
        .run();
    match outcome {
        // The system's fault, such as a full disk, says nothing of the file.
        Err(Error::Io { error, message, .. }) if error.raw_os_error().is_some() => {
            Err(Failure::Other(message))
        }
        _ => Ok((has_statement.is_cancelled(), has_fault.load(Relaxed))),
    }
}

/// Whether it is whole lines of text, with no sign of a document that has lost its way: XML,
/// JSON-LD, or Turtle's directives, which are never skipped.
fn is_bare_lines(path: &Path) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let mut head = Vec::new();
    if Read::by_ref(&mut file).take(HEAD).read_to_end(&mut head)? == 0 {
        return Ok(true);
    }
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    let text = String::from_utf8_lossy(&head).to_ascii_lowercase();
    let starts = ["<?xml", "<!doctype", "<rdf:rdf", "@prefix", "@base", "prefix ", "base <"];
    let is_start = |line: &str| starts.iter().any(|start| line.trim_start().starts_with(start));
    let extension = path.extension().unwrap_or_default();
    let is_other_data = OTHER_DATA.split(' ').any(|other| extension.eq_ignore_ascii_case(other));
    Ok(last == *b"\n"
        && !is_other_data
        && !["\0", "\"@context\"", "\"@id\""].iter().any(|sign| text.contains(sign))
        && !text.trim_start_matches('\u{feff}').lines().any(is_start))
}
