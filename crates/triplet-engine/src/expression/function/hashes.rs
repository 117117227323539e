//! The hash functions.

use sha2::Digest;
use triplet_planner::expression::Function;

use super::text::Text;
use crate::expression::node::{Fault, Meter, Outcome};
use triplet_value::Value;

pub(super) fn call<'a>(
    function: &Function,
    values: &[Value<'_>],
    out: &'a mut Text,
    meter: &mut Meter<'_>,
) -> Outcome<Value<'a>> {
    let &[Value::String(text)] = values else { return Err(Fault::Type) };
    match function {
        Function::Md5 => hash::<md5::Md5>(text, out, meter),
        Function::Sha1 => hash::<sha1::Sha1>(text, out, meter),
        Function::Sha256 => hash::<sha2::Sha256>(text, out, meter),
        Function::Sha384 => hash::<sha2::Sha384>(text, out, meter),
        _ => hash::<sha2::Sha512>(text, out, meter),
    }
}

fn hash<'a, D: Digest>(text: &str, out: &'a mut Text, meter: &mut Meter<'_>) -> Outcome<Value<'a>> {
    let mut hasher = D::new();
    for chunk in text.as_bytes().chunks(1 << 16) {
        meter.spend(8 + chunk.len() / 8)?;
        hasher.update(chunk);
    }
    let digest = hasher.finalize();
    push_hex(&digest, out.room(2 * digest.len(), meter.context)?);
    Ok(Value::String(out.as_str()))
}

pub(super) fn push_hex(bytes: &[u8], out: &mut String) {
    let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)]);
    out.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
}
