//! XPath's constructor functions: section 19 of Functions and Operators 3.1.

mod binary;
mod calendar;
mod number;
mod text;

use oxrdf::vocab::xsd;
use triplet_dictionary::Number;

use crate::XSD;
use crate::duration::DurationType;
use crate::value::{TypeError, Value};

/// A cast writes at most this many bytes, and twice those of its operand's text.
pub const CAST_ROOM: usize = 96;

/// The constructor function of one datatype.
#[derive(Debug, Clone, Copy)]
pub struct Cast<'a> {
    datatype: &'a str,
    family: Family,
}

#[derive(Debug, Clone, Copy)]
enum Family {
    String,
    /// `xsd:anyURI`, and the types that restrict `xsd:string`.
    Text,
    Boolean,
    Number,
    Calendar,
    Duration(DurationType),
    Binary,
}

impl<'a> Cast<'a> {
    /// The function with this name, if there is one.
    pub fn to(datatype: &'a str) -> Option<Self> {
        let family = match datatype.strip_prefix(XSD)? {
            "string" => Family::String,
            "boolean" => Family::Boolean,
            "hexBinary" | "base64Binary" => Family::Binary,
            name if name == "anyURI" || text::restricts_string(name) => Family::Text,
            name if calendar::is_type(name) => Family::Calendar,
            _ if Number::is_datatype(datatype) => Family::Number,
            name => Family::Duration(DurationType::named(name)?),
        };
        Some(Self { datatype, family })
    }

    /// Casts a parsed value. `out` is empty, and takes any text that the result needs.
    #[inline]
    pub fn apply(self, value: Value<'a>, out: &'a mut String) -> Result<Value<'a>, TypeError> {
        let value = match (self.family, text::as_string(value)) {
            (Family::String, _) => return text::to_string(value, out).map(Value::String),
            (Family::Text, _) => return text::to_restricted(value, self.datatype, out),
            (_, Some(text)) => {
                Value::Typed(text.trim_matches(text::WHITESPACE), self.datatype).parsed()
            }
            (_, None) => value,
        };
        match (self.family, value) {
            (Family::Boolean, Value::Boolean(_) | Value::Number(_) | Value::Wide(..)) => {
                Some(Value::Boolean(value.truth()?))
            }
            (Family::Number, Value::Boolean(it)) => {
                number::cast(Value::integer(it), self.datatype, out)
            }
            (Family::Number, Value::Number(_) | Value::Wide(..)) => {
                number::cast(value, self.datatype, out)
            }
            (Family::Calendar, _) => calendar::cast(value, self.datatype, out),
            (Family::Duration(of), Value::Duration(it)) => Some(Value::Duration(it.cast(of))),
            (Family::Binary, Value::Typed(text, of)) => {
                binary::write(text, of, self.datatype == xsd::HEX_BINARY.as_str(), out)
                    .map(|text| Value::Typed(text, self.datatype))
            }
            _ => None,
        }
        .ok_or(TypeError)
    }
}
