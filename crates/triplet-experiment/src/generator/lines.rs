//! Writing triples, up to a limit. Nothing is escaped: generators write only plain words.

use std::fmt::{Display, Write};

/// A predicate or class, as its namespace and local name.
pub(super) type Name = (&'static str, &'static str);

const TYPE: Name = ("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "type");
pub(super) const DC: &str = "http://purl.org/dc/elements/1.1/";

pub(super) struct Lines {
    pub(super) text: String,
    /// Triples past this many more are dropped.
    pub(super) wanted: u64,
    subject: String,
}

impl Lines {
    pub(super) fn new(wanted: u64) -> Self {
        Self { text: String::new(), wanted, subject: String::new() }
    }

    /// Sets the subject of the triples that follow.
    pub(super) fn about(&mut self, iri: impl Display) {
        self.subject.clear();
        let _ = write!(self.subject, "<{iri}> <");
    }

    #[inline]
    fn line(&mut self, predicate: Name, before: &str, object: impl Display, after: &[&str]) {
        if self.wanted > 0 {
            self.wanted -= 1;
            self.text.extend([&self.subject, predicate.0, predicate.1, before]);
            let _ = write!(self.text, "{object}");
            self.text.extend(after.iter().copied());
        }
    }

    pub(super) fn class(&mut self, class: Name) {
        self.line(TYPE, "> <", class.0, &[class.1, "> .\n"]);
    }

    pub(super) fn link(&mut self, predicate: Name, iri: impl Display) {
        self.line(predicate, "> <", iri, &["> .\n"]);
    }

    pub(super) fn string(&mut self, predicate: Name, text: impl Display) {
        self.line(predicate, "> \"", text, &["\" .\n"]);
    }

    pub(super) fn tagged(&mut self, predicate: Name, text: impl Display, language: &str) {
        self.line(predicate, "> \"", text, &["\"@", language, " .\n"]);
    }

    fn typed(&mut self, predicate: Name, value: impl Display, datatype: &str) {
        let after = ["\"^^<http://www.w3.org/2001/XMLSchema#", datatype, "> .\n"];
        self.line(predicate, "> \"", value, &after);
    }

    pub(super) fn integer(&mut self, predicate: Name, value: u32) {
        self.typed(predicate, value, "integer");
    }

    pub(super) fn date(&mut self, predicate: Name, [year, month, day]: [u32; 3]) {
        self.typed(predicate, format_args!("{year}-{month:02}-{day:02}"), "date");
    }
}
