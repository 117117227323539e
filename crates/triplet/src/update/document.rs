//! `LOAD`, and the documents that a caller lets it have.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::thread::available_parallelism;

use oxrdf::{GraphName, NamedNode, NamedNodeRef};
use triplet_dictionary::Id;
use triplet_engine::Settings;
use triplet_index::TERM_BYTES;
use triplet_loader::{Input, LoadError, Options, ParsedInput};

use super::run::Run;
use crate::error::Lift;
use crate::{Error, RdfFormat, Result};

/// RDF for `LOAD` to read, in any syntax and compression that a [bulk load](crate::BulkLoader)
/// takes. See [`Update::documents`](crate::Update::documents).
pub struct Document {
    reader: Box<dyn Read + Send>,
    format: Option<RdfFormat>,
    base_iri: Option<NamedNode>,
}

impl Document {
    /// A stream. With `None` for a format, the content decides.
    pub fn new(reader: impl Read + Send + 'static, format: impl Into<Option<RdfFormat>>) -> Self {
        Self { reader: Box::new(reader), format: format.into(), base_iri: None }
    }

    /// Resolves relative IRIs against this, as after a redirect, and not the IRI that `LOAD` names.
    #[must_use]
    pub fn base_iri(mut self, iri: NamedNode) -> Self {
        self.base_iri = Some(iri);
        self
    }

    /// Opens the file that a `file:` URL names, and refuses any other IRI. An update that is given
    /// this can read every RDF file that the process can, so keep it from untrusted text.
    pub fn local_file(iri: NamedNodeRef<'_>) -> io::Result<Self> {
        let refusal = "only a local file can be loaded, named as in <file:///data/people.ttl>";
        let path =
            local_path(iri.as_str()).ok_or(io::Error::new(ErrorKind::Unsupported, refusal))?;
        Ok(Self::new(File::open(&path)?, RdfFormat::of_path(&path)))
    }
}

fn local_path(url: &str) -> Option<PathBuf> {
    let rest = url.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?.1;
    let rest = rest.split(['?', '#']).next()?;
    let path = match rest.strip_prefix("//") {
        Some(rest) => {
            Some(rest.strip_prefix("localhost").unwrap_or(rest)).filter(|it| it.starts_with('/'))?
        }
        None => rest,
    };
    let mut parts = path.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    let path = String::from_utf8(bytes).ok()?;
    // On Windows the slash before the drive is no part of the path, and two would name a host.
    let path = if cfg!(windows) { path.trim_start_matches(['/', '\\']) } else { &path };
    Some(Path::new(path).to_owned())
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("format", &self.format).finish_non_exhaustive()
    }
}

/// Ends a read once the update has timed out or is cancelled.
struct Watched(Box<dyn Read + Send>, Settings);

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(|error| io::Error::other(error.to_string()))?;
        self.0.read(buffer)
    }
}

impl Run<'_> {
    pub(super) fn load(&mut self, source: &NamedNode, into: &GraphName) -> Result<()> {
        let failure =
            |cause: &dyn fmt::Display| Error::Update(format!("cannot load {source}: {cause}"));
        let open = self.update.documents.as_ref();
        let open = open.ok_or_else(|| failure(&"LOAD is not allowed here"))?;
        let Document { reader, format, base_iri } =
            open(source.as_ref()).map_err(|it| failure(&it))?;
        let input = Input::reader("it", Box::new(Watched(reader, self.settings.clone())), format);
        let before = self.bytes_with(0);
        // The documents of a transaction share a budget, or many small ones would get around it.
        let room = self.settings.memory.saturating_sub(before + self.transaction.loaded);
        // An update's thread count is a ceiling, but the loader starts as many as it is given.
        let cores = || available_parallelism().map_or(1, usize::from);
        let options = Options {
            memory: Some(self.settings.memory),
            room: Some(room),
            threads: self.update.limits.threads.map(|most| most.min(cores())),
            cancelled: self.settings.cancelled.clone(),
            deadline: self.settings.timeout.and_then(|(began, limit)| began.checked_add(limit)),
            base_iri: Some(base_iri.unwrap_or_else(|| source.clone())),
            graph: match (into, &self.update.home) {
                (GraphName::DefaultGraph, Some(home)) => home.clone().into(),
                _ => into.clone(),
            },
            ..Options::default()
        };
        let parsed =
            ParsedInput::new(&self.transaction.writer, &self.transaction.index, input, &options);
        self.check()?;
        let parsed = match parsed {
            Err(LoadError::Input { source, .. }) => return Err(failure(&source)),
            Err(LoadError::Limit(cause)) => {
                return Err(Error::Limit(failure(&cause).to_string()));
            }
            Err(LoadError::Syntax(it)) => {
                return Err(failure(&format_args!(
                    "line {}, column {}: {}",
                    it.line, it.column, it.message
                )));
            }
            other => other.lift()?,
        };
        let index = &mut self.transaction.index;
        let added = parsed.added_to(index).lift()?;
        let new_keys = (index.end().0..added.end().0).filter_map(|id| added.new_key(Id(id)));
        self.held += new_keys.map(|key| TERM_BYTES + key.len()).sum::<usize>();
        self.report.inserted += added.quads() - index.quads();
        *index = added;
        self.loaded += self.bytes_with(0) - before;
        self.created(into).map(drop)
    }
}
