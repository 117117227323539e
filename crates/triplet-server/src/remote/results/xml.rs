//! SPARQL results in XML. Elements are known by their local names, since endpoints differ in the
//! namespace.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use triplet::model::Term;

use super::row::{ENDS_EARLY, Fallible, HAS_NO_RESULTS, IS_BOOLEAN, Parts, Row, Rows};
use crate::remote::content::quoted;

pub(super) struct Results<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
}

/// A start tag, with the attributes that the format gives a meaning.
#[derive(Default)]
struct Element {
    tag: String,
    name: Option<String>,
    parts: Parts,
}

enum Token {
    Start(Element),
    Text(String),
    End,
    Eof,
}

impl<R: BufRead> Results<R> {
    pub(super) fn open(input: R) -> Fallible<Self> {
        let mut reader = Reader::from_reader(input);
        reader.config_mut().expand_empty_elements = true;
        let mut results = Self { reader, buffer: Vec::new() };
        let root = results.child()?.ok_or(HAS_NO_RESULTS)?.tag;
        if root != "sparql" {
            return Err(format!("it is <{root:.100}>, and not SPARQL results").into());
        }
        if results.seek_results()? { Ok(results) } else { Err(HAS_NO_RESULTS.into()) }
    }

    fn token(&mut self) -> Fallible<Token> {
        loop {
            self.buffer.clear();
            return Ok(match self.reader.read_event_into(&mut self.buffer)? {
                Event::Start(start) => Token::Start(element(&start)?),
                Event::Text(text) => Token::Text(unescape(&with_line_feeds(&text)?)?.into_owned()),
                Event::CData(text) => Token::Text(with_line_feeds(&text)?),
                Event::End(_) => Token::End,
                Event::Eof => Token::Eof,
                _ => continue,
            });
        }
    }

    /// The next token that is not text. Text between elements is an endpoint's account of a failure.
    fn markup(&mut self) -> Fallible<Token> {
        loop {
            let offset = self.reader.buffer_position();
            match self.token()? {
                Token::Text(text) if text.trim_ascii().is_empty() => {}
                Token::Text(text) => {
                    let words = quoted(text.trim_ascii().as_bytes());
                    return Err(format!("expected a tag at byte {offset}, found: {words}").into());
                }
                other => return Ok(other),
            }
        }
    }

    /// The next child of the open element, or `None` at its end.
    fn child(&mut self) -> Fallible<Option<Element>> {
        match self.markup()? {
            Token::Start(element) => Ok(Some(element)),
            Token::End => Ok(None),
            _ => Err(ENDS_EARLY.into()),
        }
    }

    /// The next child, which must be a `tag`.
    fn child_named(&mut self, tag: &str) -> Fallible<Option<Element>> {
        match self.child()? {
            Some(other) if other.tag != tag => {
                let words = quoted(self.content().unwrap_or_default().0.as_bytes());
                Err(format!("expected <{tag}>, found <{:.100}> {words}", other.tag).into())
            }
            child => Ok(child),
        }
    }

    /// Reads to the end of the open element. Gives its text, and whether it had elements too.
    fn content(&mut self) -> Fallible<(String, bool)> {
        let mut content = String::new();
        let mut has_elements = false;
        let mut depth = 1_usize;
        while depth > 0 {
            match self.token()? {
                Token::Start(_) => {
                    has_elements = true;
                    depth += 1;
                }
                Token::Text(text) => content += &text,
                Token::End => depth -= 1,
                Token::Eof => return Err(ENDS_EARLY.into()),
            }
        }
        Ok((content, has_elements))
    }

    /// Reads the root's children up to the start of a list of rows, or else to its end.
    fn seek_results(&mut self) -> Fallible<bool> {
        while let Some(element) = self.child()? {
            match element.tag.as_str() {
                "results" => return Ok(true),
                "boolean" => return Err(IS_BOOLEAN.into()),
                "error" | "exception" => {
                    let words = quoted(self.content()?.0.as_bytes());
                    return Err(format!("it reports a failure: {words}").into());
                }
                _ => _ = self.content()?,
            }
        }
        Ok(false)
    }

    /// The term of the open `binding`.
    fn term(&mut self) -> Fallible<Option<Term>> {
        let Some(Element { tag, parts, .. }) = self.child()? else { return Ok(None) };
        let (text, has_elements) = self.content()?;
        if has_elements {
            return Err(format!("a <{tag:.100}> holds elements, which is not supported").into());
        }
        if self.child()?.is_some() {
            return Err("a binding has more than one term".into());
        }
        let value = if tag == "literal" { text } else { text.trim_ascii().to_owned() };
        Parts { kind: Some(tag), value: Some(value), ..parts }.into_term()
    }
}

impl<R: BufRead> Rows for Results<R> {
    fn next_row(&mut self) -> Fallible<Option<Row>> {
        if self.child_named("result")?.is_none() {
            if self.seek_results()? {
                return Err("it has more than one list of results".into());
            }
            return match self.markup()? {
                Token::Eof => Ok(None),
                _ => Err("another element follows its end".into()),
            };
        }
        let mut row = Row::new();
        while let Some(binding) = self.child_named("binding")? {
            let name = binding.name.ok_or("a binding has no name")?;
            row.extend(self.term()?.map(|term| (name, term)));
        }
        Ok(Some(row))
    }
}

fn element(start: &BytesStart<'_>) -> Fallible<Element> {
    let tag = str::from_utf8(start.local_name().into_inner())?.to_owned();
    let mut element = Element { tag, ..Element::default() };
    // The parser's own check for repeats takes quadratic time (RUSTSEC-2026-0194).
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute?;
        let slot = match attribute.key.into_inner() {
            b"name" => &mut element.name,
            b"xml:lang" => &mut element.parts.language,
            b"datatype" => &mut element.parts.datatype,
            b"its:dir" => &mut element.parts.direction,
            _ => continue,
        };
        let value = with_line_feeds(&attribute.value)?.replace(['\t', '\n'], " ");
        if slot.replace(unescape(&value)?.into_owned()).is_some() {
            return Err(format!("a <{:.100}> repeats an attribute", element.tag).into());
        }
    }
    Ok(element)
}

/// XML reads every line end as a line feed, but not one that is written as a reference.
fn with_line_feeds(raw: &[u8]) -> Fallible<String> {
    let text = str::from_utf8(raw).map_err(|_| "it is not UTF-8")?;
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}
