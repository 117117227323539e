//! The values that expressions work on, and how terms become them and come from them.

use std::fmt::Write;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use triplet_dictionary::{Id, Moment, Number, key};

use crate::XSD;
use crate::duration::{Duration, DurationType};
use crate::moment::{moment_type, write_moment};
use crate::numeric::Numeric;

/// SPARQL's expression error, which concerns one row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TypeError;

/// What an expression gives. The variants without text stand for their canonical spelling.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value<'a> {
    /// A term that has not been decoded. It is the caller's to turn into one of the others.
    Id(Id),
    /// A blank node's label.
    Blank(&'a str),
    /// An IRI.
    Iri(&'a str),
    /// An `xsd:string`.
    String(&'a str),
    /// Text and language tag.
    Tagged(&'a str, &'a str),
    /// Text and datatype. After [`parsed`](Self::parsed), it is ill-typed or of an unknown type.
    Typed(&'a str, &'a str),
    /// Text and datatype of an integer or decimal with more digits than [`Numeric`] has.
    Wide(&'a str, &'a str),
    /// An `xsd:boolean`.
    Boolean(bool),
    /// A number.
    Number(Numeric),
    /// A date or a time.
    Moment(Moment),
    /// A duration.
    Duration(Duration),
}

impl<'a> Value<'a> {
    /// A term as it is spelled.
    #[inline]
    pub fn of_term(term: TermRef<'a>) -> Self {
        match term {
            TermRef::BlankNode(node) => Self::Blank(node.as_str()),
            TermRef::NamedNode(node) => Self::Iri(node.as_str()),
            TermRef::Literal(literal) => match literal.language() {
                Some(tag) => Self::Tagged(literal.value(), tag),
                None => Self::typed(literal.value(), literal.datatype().as_str()),
            },
        }
    }

    /// A literal as it is spelled.
    #[inline]
    pub fn typed(text: &'a str, datatype: &'a str) -> Self {
        if datatype == xsd::STRING.as_str() {
            Self::String(text)
        } else {
            Self::Typed(text, datatype)
        }
    }

    /// An `xsd:integer`.
    #[inline]
    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Number(Numeric::Integer(value.into()))
    }

    /// Gives up the spelling of a well-typed literal for its value.
    #[inline]
    pub fn parsed(self) -> Self {
        match self {
            Self::Typed(text, datatype) => Self::parse(text, datatype).unwrap_or(self),
            _ => self,
        }
    }

    /// Whether it is spelled as a number, boolean, date, time or duration, and has no such value.
    pub fn is_ill_typed(self) -> bool {
        let Self::Typed(_, datatype) = self.parsed() else { return false };
        let name = datatype.strip_prefix(XSD).unwrap_or_default();
        Number::is_datatype(datatype)
            || DurationType::named(name).is_some()
            || moment_type(name).is_some()
            || name == "boolean"
    }

    fn parse(text: &'a str, datatype: &'a str) -> Option<Self> {
        let name = datatype.strip_prefix(XSD)?;
        if let Some(number) = Number::parse(text, datatype) {
            Some(Numeric::exact(number, text).map_or(Self::Wide(text, datatype), Self::Number))
        } else if name == "boolean" {
            key::boolean(text).map(Self::Boolean)
        } else if let Some(of) = DurationType::named(name) {
            Duration::parse(text, of).map(Self::Duration)
        } else {
            Moment::parse(text, datatype).map(Self::Moment)
        }
    }

    /// The same term with its text, which goes into `buffer` if it had none.
    #[inline]
    pub fn spelled(self, buffer: &'a mut String) -> Self {
        buffer.clear();
        let datatype = match self {
            Self::Wide(text, datatype) => return Self::Typed(text, datatype),
            Self::Boolean(value) => {
                return Self::Typed(if value { "true" } else { "false" }, xsd::BOOLEAN.as_str());
            }
            Self::Number(number) => {
                number.write(buffer);
                number.datatype()
            }
            Self::Moment(moment) => {
                write_moment(moment, moment.of, buffer);
                moment.of.datatype()
            }
            Self::Duration(duration) => {
                let _ = write!(buffer, "{duration}");
                duration.of.datatype()
            }
            _ => return self,
        };
        Self::Typed(buffer, datatype)
    }

    /// Its term, whose text goes into `buffer` if it had none. An [`Id`](Self::Id) has no term.
    #[inline]
    pub fn term(self, buffer: &'a mut String) -> Option<TermRef<'a>> {
        Some(match self.spelled(buffer) {
            Self::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
            Self::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
            Self::String(text) => LiteralRef::new_simple_literal(text).into(),
            Self::Tagged(text, tag) => {
                LiteralRef::new_language_tagged_literal_unchecked(text, tag).into()
            }
            Self::Typed(text, datatype) => {
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into()
            }
            _ => return None,
        })
    }

    /// Replaces `out` with the key of its term. An [`Id`](Self::Id) has none.
    pub fn write_key(self, out: &mut Vec<u8>) {
        out.clear();
        self.term(&mut String::new()).into_iter().for_each(|term| key::push_term(term, out));
    }

    /// Itself, if it borrows no text.
    #[inline]
    pub fn detached(self) -> Option<Value<'static>> {
        Some(match self {
            Self::Id(id) => Value::Id(id),
            Self::Boolean(value) => Value::Boolean(value),
            Self::Number(number) => Value::Number(number),
            Self::Moment(moment) => Value::Moment(moment),
            Self::Duration(duration) => Value::Duration(duration),
            _ => return None,
        })
    }

    /// The effective boolean value of a parsed value.
    #[inline]
    pub fn truth(self) -> Result<bool, TypeError> {
        match self {
            Self::Boolean(value) => Ok(value),
            Self::Number(number) => Ok(number.truth()),
            Self::Wide(..) => Ok(true),
            Self::String(text) | Self::Tagged(text, _) => Ok(!text.is_empty()),
            Self::Typed(_, of) if of == xsd::BOOLEAN.as_str() || Number::is_datatype(of) => {
                Ok(false)
            }
            _ => Err(TypeError),
        }
    }

    /// The number to compute with. A wide decimal is rounded, and a wide integer overflows.
    #[inline]
    pub fn numeric(self) -> Result<Numeric, TypeError> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Wide(text, of) if of == xsd::DECIMAL.as_str() => {
                Numeric::rounded(text).ok_or(TypeError)
            }
            _ => Err(TypeError),
        }
    }

    /// The double nearest to a number of any width.
    #[inline]
    pub fn double(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.double()),
            Self::Wide(text, _) => text.parse().ok(),
            _ => None,
        }
    }

    /// The float nearest to a number of any width.
    pub fn float(self) -> Option<f32> {
        match self {
            Self::Number(number) => Some(number.float()),
            Self::Wide(text, _) => text.parse().ok(),
            _ => None,
        }
    }

    /// The text of an `xsd:string`.
    #[inline]
    pub fn string(self) -> Result<&'a str, TypeError> {
        if let Self::String(text) = self { Ok(text) } else { Err(TypeError) }
    }

    /// The text and the tag, if any, of a string.
    #[inline]
    pub fn text(self) -> Result<(&'a str, Option<&'a str>), TypeError> {
        match self {
            Self::String(text) => Ok((text, None)),
            Self::Tagged(text, tag) => Ok((text, Some(tag))),
            _ => Err(TypeError),
        }
    }

    /// A string, with a language tag or without.
    #[inline]
    pub fn of_text(text: &'a str, tag: Option<&'a str>) -> Self {
        tag.map_or(Self::String(text), |tag| Self::Tagged(text, tag))
    }

    /// `STR` of a spelled value.
    #[inline]
    pub fn lexical(self) -> Result<&'a str, TypeError> {
        match self {
            Self::Iri(text) | Self::String(text) | Self::Tagged(text, _) | Self::Typed(text, _) => {
                Ok(text)
            }
            _ => Err(TypeError),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_spelled_canonically() {
        for (text, name, canonical) in [
            ("+007", "int", "7"),
            (
                "-170141183460469231731687303715884105728",
                "integer",
                "-170141183460469231731687303715884105728",
            ),
            ("-0.0", "decimal", "0"),
            ("-.12345678901234567890123450", "decimal", "-0.1234567890123456789012345"),
            ("100", "double", "1.0E2"),
            (".015", "float", "1.5E-2"),
            ("+INF", "float", "INF"),
            ("1", "boolean", "true"),
            ("-0001-12-31T24:00:00.0-00:00", "dateTime", "0000-01-01T00:00:00Z"),
            ("12345-06-14:00", "gYearMonth", "12345-06-14:00"),
            ("PT60S", "duration", "PT1M"),
            ("1.5", "integer", "1.5"),
        ] {
            let (datatype, mut buffer) = (format!("{XSD}{name}"), String::new());
            let value = Value::Typed(text, &datatype).parsed().spelled(&mut buffer);
            assert_eq!(value.lexical().unwrap(), canonical);
        }
    }
}
