//! SPARQL results in JSON, with their members in any order and among any others.

use std::io::BufRead;

use encoding_rs::Encoding;
use triplet::model::Term;

use super::json_lexer::Lexer;
use super::row::{Fallible, HAS_NO_RESULTS, IS_BOOLEAN, Parts, Row, Rows};
use crate::remote::content::{QUOTED_BYTES, quoted};

pub(super) struct Results<R> {
    lexer: Lexer<R>,
    /// Whether the lexer is among the members of `results`, and not those of the document.
    is_in_results: bool,
    rows: u64,
    /// How many rows the whole answer has, as QLever tells it.
    total: u64,
}

impl<R: BufRead> Results<R> {
    pub(super) fn open(input: R, fallback: Option<&'static Encoding>) -> Fallible<Self> {
        let mut lexer = Lexer::new(input, fallback);
        lexer.expect(b'{')?;
        let mut results = Self { lexer, is_in_results: false, rows: 0, total: 0 };
        if results.seek_bindings()? { Ok(results) } else { Err(HAS_NO_RESULTS.into()) }
    }

    /// Reads members up to the start of a list of rows, or else to the end of the document.
    fn seek_bindings(&mut self) -> Fallible<bool> {
        loop {
            match (self.lexer.member()?.as_deref(), self.is_in_results) {
                (None, false) => return Ok(false),
                (None, true) => self.is_in_results = false,
                (Some("results"), false) => {
                    self.lexer.expect(b'{')?;
                    self.is_in_results = true;
                }
                (Some("bindings"), true) => return self.lexer.expect(b'[').map(|()| true),
                (Some("boolean"), false) => return Err(IS_BOOLEAN.into()),
                (Some("meta"), _) if self.lexer.peek()? == Some(b'{') => {
                    self.lexer.expect(b'{')?;
                    while let Some(name) = self.lexer.member()? {
                        self.note(&name)?;
                    }
                }
                (Some(name), _) => self.note(name)?,
            }
        }
    }

    /// Reads a member that is no part of the format, but may tell that the answer is not whole.
    fn note(&mut self, name: &str) -> Fallible<()> {
        let mut words = String::new();
        self.lexer.walk(|word| {
            if words.len() < QUOTED_BYTES {
                words.extend([&word, " "]);
            }
        })?;
        let words = quoted(words.as_bytes());
        let is_failure = match name {
            "error" | "errors" | "exception" => !matches!(&*words, "" | "false" | "0"),
            "status" => words.eq_ignore_ascii_case("error"),
            "result-size-total" => {
                self.total = self.total.max(words.parse().unwrap_or(0));
                false
            }
            _ => false,
        };
        if is_failure { Err(format!("it reports a failure: {words}").into()) } else { Ok(()) }
    }

    /// Whether an object opens here. Some endpoints write `null` for one with nothing to hold.
    fn opens_object(&mut self) -> Fallible<bool> {
        match self.lexer.peek()? {
            Some(b'n') => self.lexer.scalar().map(|_| false),
            _ => self.lexer.expect(b'{').map(|()| true),
        }
    }

    fn term(&mut self) -> Fallible<Option<Term>> {
        if !self.opens_object()? {
            return Ok(None);
        }
        let mut parts = Parts::default();
        while let Some(name) = self.lexer.member()? {
            let part = match name.as_str() {
                "type" => &mut parts.kind,
                "value" if self.lexer.peek()? == Some(b'{') => {
                    return Err("it has a triple term, which is not supported".into());
                }
                "value" => &mut parts.value,
                "xml:lang" | "lang" => &mut parts.language,
                "datatype" => &mut parts.datatype,
                "its:dir" => &mut parts.direction,
                _ => {
                    self.lexer.walk(drop)?;
                    continue;
                }
            };
            let text = self.lexer.scalar()?;
            if part.is_some() && *part != text {
                return Err(format!("a term has more than one `{name}`").into());
            }
            *part = text;
        }
        parts.into_term()
    }

    fn finish(&mut self) -> Fallible<()> {
        if self.seek_bindings()? {
            return Err("it has more than one list of bindings".into());
        }
        if self.lexer.peek()?.is_some() {
            return Err(self.lexer.expected("the end"));
        }
        let Self { rows, total, .. } = *self;
        if total > rows {
            return Err(format!("it is only part of the answer: {rows} of {total} rows").into());
        }
        Ok(())
    }
}

impl<R: BufRead> Rows for Results<R> {
    fn next_row(&mut self) -> Fallible<Option<Row>> {
        if !self.lexer.has_more(b']')? {
            return self.finish().map(|()| None);
        }
        self.rows += 1;
        let mut row = Row::new();
        if self.opens_object()? {
            while let Some(name) = self.lexer.member()? {
                row.extend(self.term()?.map(|term| (name, term)));
            }
        }
        Ok(Some(row))
    }
}
