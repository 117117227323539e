//! IRIs as Turtle writes them between `<` and `>`.

use std::borrow::Cow;

use oxiri::IriRef;
use triplet_dictionary::iri::{has_scheme, resolve};

/// What to write in place of the relative IRI `written`. One that the parser must refuse has none.
pub(super) fn resolved(base: &str, written: &[u8], lenient: bool) -> Option<String> {
    let reference = unescaped(str::from_utf8(written).ok()?)?;
    let is_sound = lenient || IriRef::parse(&*reference).is_ok();
    (is_sound && has_scheme(base)).then(|| escaped(resolve(base, &reference)))
}

pub(super) fn escaped(iri: String) -> String {
    if !iri.contains(['\\', '<', '>']) {
        return iri;
    }
    iri.replace('\\', r"\u005C").replace('>', r"\u003E").replace('<', r"\u003C")
}

fn unescaped(written: &str) -> Option<Cow<'_, str>> {
    let mut parts = written.split('\\');
    let mut iri = Cow::Borrowed(parts.next()?);
    for part in parts {
        let (digits, rest) = match part.split_at_checked(1)? {
            ("u", rest) => rest.split_at_checked(4)?,
            ("U", rest) => rest.split_at_checked(8)?,
            _ => return None,
        };
        let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        iri.to_mut().push(char::from_u32(code)?);
        iri.to_mut().push_str(rest);
    }
    Some(iri)
}
