//! The checks and respellings of single tokens, wherever they stand.

use hashbrown::HashMap;
use triplet_dictionary::iri::has_scheme;

use super::fault::{Checked, quote};
use super::invalid;
use super::limits::MAX_VARIABLES;
use super::pass::Pass;
use super::reference::{resolve, unescape};
use super::service::Services;
use super::token::Kind;
use super::word::{ANY, Word};

/// `spargebra` can read `filter:x` as `FILTER :x`.
const MISREAD_PREFIXES: [&str; 5] = ["distinct", "filter", "graph", "service", "silent"];

pub(super) const NO_BASE: &str = "is a relative IRI, and there is no base IRI to resolve it";
/// For `?a<?b&&?c>?d`, where the longest token wins.
pub(super) const READ_AS_IRI: &str = "is read as an IRI: to compare, put a space after `<`";

/// Whether the text of an IRI starts with a scheme, or with an escape that may hide one.
pub(super) fn is_absolute(iri: &str) -> bool {
    let rest = iri.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "+-.".contains(c));
    rest.starts_with([':', '\\'])
}

/// Whether it holds a character past U+FFFF, which `spargebra` allows in no name.
fn is_astral(name: &str) -> bool {
    name.bytes().any(|byte| byte >= 0xf0)
}

impl<'a> Pass<'a> {
    /// Also numbers the variables and reads the prefixes.
    pub(super) fn terms(&mut self, base: Option<&str>) -> Checked<()> {
        self.services = Services::with_base(base);
        let mut base = base.map(str::to_owned);
        let mut namespace_bytes = HashMap::new();
        let mut numbers = HashMap::new();
        let mut previous = Kind::End;
        for at in 0..self.tokens.len() {
            let token = self.token(at);
            let spelling = self.spelling(at);
            match token.kind {
                Kind::Iri => {
                    let reference = unescape(self.iri(at));
                    let mut resolved = None;
                    if !has_scheme(&reference) {
                        let needs = if spelling.contains("&&") { READ_AS_IRI } else { NO_BASE };
                        let base = base.as_ref().ok_or_else(|| self.blame(at, needs))?;
                        self.tokens[at].link = base.len() as u32;
                        resolved = resolve(base, &reference).ok();
                    }
                    if let Some(iri) = &resolved {
                        self.edits.replace(token.span(), format!("<{iri}>"));
                    }
                    self.count_bytes(self.expanded_length(at))?;
                    if previous == Kind::Word(Word::Base) {
                        base = Some(resolved.unwrap_or_else(|| reference.into_owned()));
                    } else if self.kind(at.wrapping_sub(2)) == Kind::Word(Word::Prefix) {
                        let prefix = self.spelling(at - 1).trim_end_matches(':');
                        self.namespaces.insert(prefix, self.iri(at));
                        namespace_bytes.insert(prefix, self.expanded_length(at));
                    } else if let Some(disguise) = invalid::iri(self.iri(at)) {
                        self.edits.replace(token.span(), disguise);
                    }
                }
                Kind::Language if previous == Kind::String => {
                    if let Some(disguise) = invalid::tag(&spelling[1..]) {
                        self.edits.replace(token.span(), disguise);
                    }
                }
                Kind::Prefixed => {
                    let (prefix, local) = spelling.split_once(':').unwrap_or_default();
                    if previous != Kind::Word(Word::Prefix) {
                        let Some(&bytes) = namespace_bytes.get(prefix) else {
                            let prefix = quote(&spelling[..=prefix.len()]);
                            return Err(
                                self.fault(at, format!("the prefix {prefix} is not declared"))
                            );
                        };
                        self.tokens[at].link = bytes as u32;
                        self.count_bytes(self.expanded_length(at))?;
                    }
                    self.prefixed_name(at, prefix, local)?;
                }
                Kind::Variable | Kind::Blank if is_astral(spelling) => return self.astral(at),
                Kind::Variable => {
                    self.tokens[at].link = *numbers.entry(&spelling[1..]).or_insert_with(|| {
                        self.variables.push(&spelling[1..]);
                        self.variables.len() as u32 - 1
                    });
                    MAX_VARIABLES.check(self.variables.len())?;
                }
                Kind::Word(Word::Boolean) if !matches!(spelling, "true" | "false") => {
                    self.edits.replace(token.span(), spelling.to_ascii_lowercase());
                }
                // `spargebra` takes no space between these functions and their bracket...
                Kind::Mark(b'(') if matches!(previous, Kind::Word(Word::Function(0, 1 | ANY))) => {
                    self.close_gap(at, |gap| !gap.is_empty());
                }
                // ...and no comment inside `()` and `[]`.
                Kind::Mark(b')' | b']') if self.partner(at) + 1 == at => {
                    self.close_gap(at, |gap| gap.contains('#'));
                }
                // These are SPARQL 1.2, which `spargebra` follows to any depth before it refuses.
                Kind::Mark(b'!') if previous == token.kind => return Err(self.unexpected(at)),
                Kind::Mark(b'|' | b'.') if previous == Kind::Mark(b'{') => {
                    return Err(self.unexpected(at));
                }
                _ => {}
            }
            previous = token.kind;
        }
        Ok(())
    }

    /// The text between an IRI's brackets.
    pub(super) fn iri(&self, at: usize) -> &'a str {
        let spelling = self.spelling(at);
        &spelling[1..spelling.len() - 1]
    }

    /// The most bytes that the token's term has.
    pub(super) fn expanded_length(&self, at: usize) -> usize {
        let token = self.token(at);
        let is_iri = matches!(token.kind, Kind::Iri | Kind::Prefixed);
        token.span().len() + if is_iri { token.link as usize } else { 0 }
    }

    /// Respells a number as a typed literal, so that neither sign nor point is read on its own.
    pub(super) fn quote_number(&mut self, at: usize) {
        let number = self.spelling(at);
        let datatype = match (number.contains(['e', 'E']), number.contains('.')) {
            (true, _) => "double",
            (false, true) => "decimal",
            (false, false) => "integer",
        };
        let literal = format!(" \"{number}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>");
        self.edits.replace(self.token(at).span(), literal);
    }

    fn prefixed_name(&mut self, at: usize, prefix: &str, local: &str) -> Checked<()> {
        let span = self.token(at).span();
        if is_astral(self.spelling(at)) {
            let namespace = self.namespaces.get(prefix).filter(|iri| is_absolute(iri));
            let Some(namespace) = namespace else { return self.astral(at) };
            self.edits.replace(span, format!("<{namespace}{}>", local.replace('\\', "")));
            return Ok(());
        }
        let starts_with = |word: &&str| {
            prefix.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let is_misread = MISREAD_PREFIXES.iter().any(starts_with);
        // `spargebra` ends a local name at its second dot, unless that is escaped.
        if is_misread || local.matches('.').nth(1).is_some() {
            let guard = if is_misread { "x·" } else { "" };
            let local = local.replace("\\.", ".").replace('.', "\\.");
            self.edits.replace(span, format!("{guard}{prefix}:{local}"));
        }
        Ok(())
    }

    fn astral(&self, at: usize) -> Checked<()> {
        Err(self.blame(at, "has a character past U+FFFF, which is not supported in this name"))
    }

    fn close_gap(&mut self, at: usize, is_refused: impl Fn(&str) -> bool) {
        let gap = self.token(at - 1).span().end..self.token(at).span().start;
        if is_refused(&self.text[gap.clone()]) {
            self.edits.replace(gap, "");
        }
    }
}
