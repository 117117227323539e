//! A streaming processor of XML 1.0 with namespaces, which does not validate. It knows no RDF.
//!
//! It reads the whole internal subset of a DTD, and nothing external. Documents that were joined
//! into one file are read one after another.

mod cursor;
mod dtd;
mod entities;
mod namespaces;
mod tag;
mod token;
mod tokenizer;

use std::sync::Arc;

use self::cursor::Cursor;
pub(super) use self::cursor::{is_nc_name, is_space};
use self::dtd::Dtd;
use self::entities::Entities;
pub(super) use self::namespaces::{Name, Namespaces};
pub(super) use self::tag::Tag;
use self::tag::WrittenTag;
use self::token::Token;
use self::tokenizer::Tokenizer;
pub(super) use self::tokenizer::XmlError;
use super::document::{Document, MAX_NESTING, SyntaxError};
use super::expansion::ExpansionLimit;
use crate::input::Reader;
use crate::{LoadError, Remedy};

pub(super) enum Event<'a> {
    Start(Tag),
    /// With the element's name as it is written. An empty element has one too.
    End(String),
    /// A run of characters, which others may follow.
    Text(&'a str),
    Comment(&'a str),
    Instruction {
        target: &'a str,
        data: &'a str,
    },
    /// Describes a part of the DTD that lies in another file.
    Unread(String),
    /// What leaves no trace in the content, such as a declaration.
    Other,
}

/// How far a document has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Before,
    AfterDeclaration,
    InSubset,
    AfterDoctype,
    InRoot,
}

pub(super) struct XmlReader {
    document: Arc<Document>,
    tokenizer: Tokenizer,
    stage: Stage,
    is_standalone: bool,
    dtd: Dtd,
    entities: Entities,
    namespaces: Namespaces,
    /// Counts the namespace of each name.
    expansion: ExpansionLimit,
    /// The names of the open elements.
    elements: Vec<String>,
    is_in_empty_element: bool,
}

impl XmlReader {
    pub(super) fn new(document: Arc<Document>, reader: Reader) -> Self {
        Self {
            tokenizer: Tokenizer::new(Arc::clone(&document), reader),
            stage: Stage::Before,
            is_standalone: false,
            dtd: Dtd::default(),
            entities: Entities::new(Arc::clone(&document)),
            namespaces: Namespaces::predefined(),
            expansion: ExpansionLimit::of_terms(),
            elements: Vec::new(),
            is_in_empty_element: false,
            document,
        }
    }

    /// How many bytes of the input have been read.
    pub(super) fn read(&self) -> u64 {
        self.tokenizer.read()
    }

    pub(super) fn namespaces(&self) -> &Namespaces {
        &self.namespaces
    }

    /// The error for a fault at the last event, or at the reference to the entity that held it.
    pub(super) fn error(&self, error: XmlError) -> LoadError {
        self.tokenizer.error(error)
    }

    /// The next event, which borrows from `text`.
    pub(super) fn next<'a>(&mut self, text: &'a mut String) -> Result<Option<Event<'a>>, XmlError> {
        if std::mem::take(&mut self.is_in_empty_element) {
            return Ok(Some(self.close()));
        }
        text.clear();
        let in_subset = self.stage == Stage::InSubset;
        let mut token = self.entities.next(in_subset, self.elements.len(), text)?;
        if token.is_none() {
            token = self.tokenizer.next(in_subset, text)?;
            self.expansion.read = self.read();
            self.entities.expansion.read = self.read();
        }
        let missing = match (token, self.stage) {
            (Some(token), _) => return Ok(Some(self.event(token, text)?)),
            (None, Stage::Before) => return Ok(None),
            (None, Stage::InRoot) => "its elements are closed",
            (None, _) => "its first element",
        };
        Err(SyntaxError::new(0, format!("the document ends before {missing}")).into())
    }

    fn event<'a>(&mut self, token: Token, text: &'a mut String) -> Result<Event<'a>, SyntaxError> {
        use Stage::{AfterDeclaration, AfterDoctype, Before, InRoot, InSubset};
        match (token, self.stage) {
            (Token::Comment, _) => {
                let comment = &text["<!--".len()..text.len() - "-->".len()];
                if comment.contains("--") || comment.ends_with('-') {
                    self.document.tolerate("a comment cannot hold `--`")?;
                }
                return Ok(Event::Comment(comment));
            }
            (Token::Instruction, _) => return self.instruction(text),
            (Token::Text, InRoot) => {
                if text.contains("]]>") {
                    self.document.tolerate("text cannot hold `]]>`; write ]]&gt;")?;
                }
                return Ok(Event::Text(text));
            }
            (Token::CData, InRoot) => {
                return Ok(Event::Text(&text["<![CDATA[".len()..text.len() - "]]>".len()]));
            }
            (Token::Reference, InRoot) => {
                if let Some(character) = self.entities.follow(text, self.elements.len())? {
                    text.clear();
                    text.push(character);
                    return Ok(Event::Text(text));
                }
            }
            (Token::EndTag, InRoot) => return self.end(text),
            (Token::StartTag, stage) if stage != InSubset => return self.start(text),
            // A file that was joined to this one may start with a byte-order mark.
            (Token::Text, _) if text.chars().all(|it| is_space(it) || it == '\u{feff}') => {}
            (Token::Doctype, Before | AfterDeclaration) => {
                self.stage = if text.ends_with('[') { InSubset } else { AfterDoctype };
                if let Some(address) = dtd::doctype(text)? {
                    return Ok(Event::Unread(format!("the external DTD {address:?}")));
                }
            }
            (Token::Declaration, InSubset) => self.dtd.declare(text, &mut self.entities)?,
            (Token::Reference, InSubset) if text.starts_with('%') => return self.parameter(text),
            (Token::SubsetEnd, InSubset) => {
                Cursor(&text["]".len()..]).close()?;
                self.stage = AfterDoctype;
            }
            (_, InSubset) => return Err(SyntaxError::new(0, "expected a declaration or `]>`")),
            (Token::Doctype | Token::Declaration, _) => {
                return Err(SyntaxError::new(0, "a declaration cannot stand here"));
            }
            (Token::EndTag, _) => {
                return Err(SyntaxError::new(0, format!("{text} closes no element")));
            }
            _ => {
                let error = SyntaxError::new(0, "XML has no text outside its root element");
                let is_start = self.read() == text.len() as u64;
                return Err(if is_start { error.or(Remedy::Format) } else { error });
            }
        }
        Ok(Event::Other)
    }

    fn parameter(&mut self, reference: &str) -> Result<Event<'static>, SyntaxError> {
        if self.entities.is_internal(reference) {
            return self.entities.follow(reference, 0).map(|_| Event::Other);
        }
        let name = entities::name_in(reference)?;
        self.dtd.is_uncertain = !self.is_standalone && !self.document.lenient;
        let rest = if self.dtd.is_uncertain { " and the rest of the DTD" } else { "" };
        Ok(Event::Unread(format!("the external entity {name}{rest}")))
    }

    fn instruction<'a>(&mut self, text: &'a str) -> Result<Event<'a>, SyntaxError> {
        let mut cursor = Cursor(&text["<?".len()..text.len() - "?>".len()]);
        let target = cursor.name()?;
        if !cursor.0.is_empty() {
            cursor.need_space()?;
        }
        if !target.eq_ignore_ascii_case("xml") {
            return Ok(Event::Instruction { target, data: cursor.0 });
        }
        if self.stage != Stage::Before {
            self.document.tolerate("an XML declaration can only start a document")?;
            return Ok(Event::Other);
        }
        self.stage = Stage::AfterDeclaration;
        while !cursor.0.is_empty() {
            match cursor.attribute()? {
                ("version", version) => self.entities.allows_controls = version == "1.1",
                ("standalone", answer) => self.is_standalone = answer == "yes",
                // The input has been decoded by it.
                ("encoding", _) => {}
                (name, _) => {
                    self.document.tolerate(format_args!("an XML declaration has no {name}"))?;
                }
            }
            cursor.spaces();
        }
        Ok(Event::Other)
    }

    fn start(&mut self, text: &str) -> Result<Event<'static>, SyntaxError> {
        if self.elements.len() == MAX_NESTING {
            return Err(SyntaxError::too_deep(0, MAX_NESTING));
        }
        let tag = WrittenTag::read(text, &self.dtd, &mut self.entities, &self.document)?;
        self.stage = Stage::InRoot;
        self.is_in_empty_element = tag.is_empty;
        self.elements.push(tag.name.to_owned());
        self.namespaces.open();
        tag.expand(&mut self.namespaces, &mut self.expansion, &self.document).map(Event::Start)
    }

    fn end(&mut self, text: &str) -> Result<Event<'static>, SyntaxError> {
        let name = text["</".len()..text.len() - ">".len()].trim_end_matches(is_space);
        match self.elements.last() {
            Some(open) if open != name => {
                Err(SyntaxError::new(0, format!("expected </{open}>, found </{name}>")))
            }
            _ => Ok(self.close()),
        }
    }

    fn close(&mut self) -> Event<'static> {
        let name = self.elements.pop().unwrap_or_default();
        self.namespaces.close();
        if self.elements.is_empty() {
            self.stage = Stage::Before;
            self.is_standalone = false;
            self.dtd = Dtd::default();
            self.entities.forget();
        }
        Event::End(name)
    }
}
