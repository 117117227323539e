//! RDF/XML: the grammar of section 7 of its specification, over the events of the XML reader.

mod attributes;
mod builder;
mod grammar;
mod literal;
mod non_rdf;
mod vocabulary;

use std::sync::Arc;

use hashbrown::HashSet;

use self::grammar::Grammar;
use super::document::Document;
use super::statements::{Parser, ParserEvent};
use super::xml::{Event, XmlError, XmlReader};
use crate::LoadError;
use crate::input::Reader;
use crate::options::Callback;

/// How many things that are left out of one input are reported.
const MAX_REPORTS: usize = 100;

pub(super) struct RdfXml {
    document: Arc<Document>,
    xml: XmlReader,
    /// The text of the last event.
    buffer: String,
    grammar: Grammar,
    on_ignored: Option<Callback<String>>,
    reported: HashSet<String>,
}

impl Parser for RdfXml {
    fn next(&mut self) -> Result<Option<ParserEvent>, LoadError> {
        loop {
            if let Some(quad) = self.grammar.next_statement() {
                return Ok(Some(ParserEvent::Quad(quad)));
            }
            if !self.step().map_err(|fault| self.xml.error(fault))? {
                return Ok(None);
            }
        }
    }
}

impl RdfXml {
    pub(super) fn new(
        document: Arc<Document>,
        reader: Reader,
        on_ignored: Option<Callback<String>>,
    ) -> Self {
        Self {
            xml: XmlReader::new(Arc::clone(&document), reader),
            buffer: String::new(),
            grammar: Grammar::new(Arc::clone(&document)),
            on_ignored,
            reported: HashSet::new(),
            document,
        }
    }

    /// Gives the grammar one event, and tells whether there was one.
    fn step(&mut self) -> Result<bool, XmlError> {
        let Some(event) = self.xml.next(&mut self.buffer)? else { return Ok(false) };
        self.grammar.set_read(self.xml.read());
        match event {
            Event::Start(tag) => {
                if self.grammar.is_outside_root() {
                    non_rdf::check_root(&tag, self.xml.namespaces())?;
                }
                for name in self.grammar.start(tag)? {
                    self.report(format!("rdf:RDF's attribute {}", name.written));
                }
            }
            Event::End(name) => self.grammar.end(&name)?,
            Event::Text(text) => self.grammar.text(text)?,
            Event::Comment(text) => self.grammar.markup(["<!--", text, "-->"])?,
            Event::Instruction { target, data } => {
                let space = if data.is_empty() { "" } else { " " };
                self.grammar.markup(["<?", target, space, data, "?>"])?;
            }
            Event::Unread(what) => self.report(what),
            Event::Other => {}
        }
        Ok(true)
    }

    fn report(&mut self, what: String) {
        if let Some(report) = &self.on_ignored
            && self.reported.len() < MAX_REPORTS
            && self.reported.insert(what.clone())
        {
            report(format!("{what} of {}", self.document.name));
        }
    }
}
