//! The JSON Canonicalization Scheme of RFC 8785.

use super::tape::{Json, Kind};

/// What the scheme has no form for is kept: a repeated key, and a number too large for a double.
pub(crate) fn canonical(json: Json<'_>) -> String {
    let mut text = String::new();
    write(json, &mut text);
    text
}

fn write(json: Json<'_>, text: &mut String) {
    match json.kind() {
        Kind::Null | Kind::Boolean => text.push_str(json.source()),
        Kind::Number => match json.source().parse::<f64>() {
            Ok(number) if number.is_finite() => text.push_str(ryu_js::Buffer::new().format(number)),
            _ => text.push_str(json.source()),
        },
        Kind::String => write_string(json.as_str().unwrap_or_default(), text),
        Kind::Array => {
            text.push('[');
            for (number, element) in json.elements().enumerate() {
                text.extend((number > 0).then_some(','));
                write(element, text);
            }
            text.push(']');
        }
        Kind::Object => {
            let mut entries: Vec<_> = json.entries().collect();
            entries.sort_by(|left, right| left.key.encode_utf16().cmp(right.key.encode_utf16()));
            text.push('{');
            for (number, entry) in entries.into_iter().enumerate() {
                text.extend((number > 0).then_some(','));
                write_string(entry.key, text);
                text.push(':');
                write(entry.value, text);
            }
            text.push('}');
        }
    }
}

fn write_string(value: &str, text: &mut String) {
    text.push('"');
    for character in value.chars() {
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            '\u{8}' => text.push_str("\\b"),
            '\u{c}' => text.push_str("\\f"),
            '\n' => text.push_str("\\n"),
            '\r' => text.push_str("\\r"),
            '\t' => text.push_str("\\t"),
            ..' ' => text.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => text.push(character),
        }
    }
    text.push('"');
}
