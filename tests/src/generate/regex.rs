//! Regular expressions, as the text of a SPARQL string. A few are invalid.

use fastrand::Rng;

use super::literals::word;
use super::pick;

const CHARACTERS: &str = r"a a a b b A k I é ß Σ ж 1 - \. \+ \$ \n . .";
const ESCAPES: &str = r"\w \W \d \D \s \S \i \I \c \C \p{L} \p{Lu} \P{Ll} \p{Lt} \p{N} \p{P} \p{S} \p{M}
    \p{IsBasicLatin} \P{IsLatin-1Supplement} \p{IsGreek} \p{IsCurrencySymbols} \p{IsEmoticons}";
const MEMBERS: &str = r"a b é . a-c A-Z i-k 0-9 α-ω \- \n";
const QUANTIFIERS: &str = "? * + ?? *? +? {2} {0} {1,2} {0,2}? {2,} {1,255}";

/// A pattern, and its flags with the comma before them.
pub(super) fn regex(rng: &mut Rng) -> (String, String) {
    let mut pattern = pick(rng, &["", "^"]).to_owned() + &branch(rng, 2, &mut 0);
    pattern += pick(rng, &["", "", "", "$", "$", "|b"]);
    if rng.u8(..30) == 0 {
        pattern += word(rng, r"( ) [b-a] a{2,1} \9 \");
    }
    let flags = match rng.u8(..2) {
        0 => String::new(),
        _ => format!(", '{}'", word(rng, "i i i s m m x q im ms iq z")),
    };
    (format!("'{}'", pattern.replace('\\', r"\\")), flags)
}

pub(super) fn replacement(rng: &mut Rng) -> &'static str {
    word(rng, r"'' 'x' '<$0>' '$1' '$2$1' '$1$10' '\\$' '\\\\' '$' '\\n'")
}

/// `groups` counts those that capture.
fn branch(rng: &mut Rng, depth: u8, groups: &mut u8) -> String {
    let mut text = String::new();
    for _ in 0..=rng.u8(..4) / 2 + rng.u8(..4) / 3 {
        let atom = match rng.u8(..if depth == 0 { 9 } else { 12 }) {
            0..=3 => word(rng, CHARACTERS).to_owned(),
            4 | 5 => word(rng, ESCAPES).to_owned(),
            6 | 7 => class(rng),
            8 if *groups > 0 => format!(r"\{}", rng.u8(1..=*groups)),
            8 => ".".to_owned(),
            9 => {
                let first = branch(rng, depth - 1, groups);
                format!("(?:{first}|{})", branch(rng, depth - 1, groups))
            }
            _ => {
                *groups += 1;
                format!("({})", branch(rng, depth - 1, groups))
            }
        };
        text += &atom;
        if rng.u8(..3) == 0 {
            text += word(rng, QUANTIFIERS);
        }
    }
    text
}

fn class(rng: &mut Rng) -> String {
    let mut text = pick(rng, &["[", "[", "[^"]).to_owned();
    for _ in 0..rng.u8(1..3) {
        let words = pick(rng, &[MEMBERS, MEMBERS, ESCAPES]);
        text += word(rng, words);
    }
    if rng.u8(..4) == 0 {
        text += &format!("-{}", class(rng));
    }
    text + "]"
}
