//! From XPath's regular expressions to those of the `regex` crate.
//!
//! Matching takes linear time, so back-references are an error. What the crate knows and XPath
//! does not, such as `\b` and `(?i)`, passes through.

use regex::{Regex, RegexBuilder};

/// The most bytes that a compiled pattern may take.
const SIZE_LIMIT: usize = 8 << 20;
/// The most bytes in a pattern's text.
const LONGEST: usize = 1 << 18;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// The crate knows scripts but not blocks. Other names after `Is` are read as scripts.
const BLOCKS: [(&str, u32, u32); 16] = [
    ("BasicLatin", 0, 0x7F),
    ("Latin-1Supplement", 0x80, 0xFF),
    ("LatinExtended-A", 0x100, 0x17F),
    ("LatinExtended-B", 0x180, 0x24F),
    ("IPAExtensions", 0x250, 0x2AF),
    ("CombiningDiacriticalMarks", 0x300, 0x36F),
    ("Greek", 0x370, 0x3FF),
    ("Cyrillic", 0x400, 0x4FF),
    ("Hebrew", 0x590, 0x5FF),
    ("Arabic", 0x600, 0x6FF),
    ("LatinExtendedAdditional", 0x1E00, 0x1EFF),
    ("GeneralPunctuation", 0x2000, 0x206F),
    ("Hiragana", 0x3040, 0x309F),
    ("Katakana", 0x30A0, 0x30FF),
    ("CJKUnifiedIdeographs", 0x4E00, 0x9FFF),
    ("HangulSyllables", 0xAC00, 0xD7AF),
];

pub(super) fn compile(pattern: &str, flags: &str) -> Option<Regex> {
    if pattern.len() > LONGEST || !flags.chars().all(|flag| "smixq".contains(flag)) {
        return None;
    }
    let has = |flag| flags.contains(flag);
    let source =
        if has('q') { regex::escape(pattern) } else { translate(pattern, has('s'), has('x'))? };
    RegexBuilder::new(&source)
        .case_insensitive(has('i'))
        .multi_line(has('m'))
        .dot_matches_new_line(has('s'))
        .size_limit(SIZE_LIMIT)
        .build()
        .ok()
}

fn translate(pattern: &str, dot_all: bool, spaced: bool) -> Option<String> {
    let (mut out, mut chars, mut depth) = (String::new(), pattern.chars(), 0_usize);
    let mut closed = false;
    while let Some(c) = chars.next() {
        let was_closed = std::mem::take(&mut closed);
        let is_space = |c: &char| spaced && depth == 0 && matches!(c, ' ' | '\t' | '\n' | '\r');
        match c {
            _ if is_space(&c) => {}
            '\\' => match chars.find(|c| !is_space(c))? {
                's' => out.push_str(r"[ \t\n\r]"),
                'S' => out.push_str(r"[^ \t\n\r]"),
                'w' => out.push_str(r"[^\p{P}\p{Z}\p{C}]"),
                'W' => out.push_str(r"[\p{P}\p{Z}\p{C}]"),
                'i' => out.extend(["[", NAME_START, "]"]),
                'I' => out.extend(["[^", NAME_START, "]"]),
                'c' => out.extend(["[", NAME_START, NAME_REST, "]"]),
                'C' => out.extend(["[^", NAME_START, NAME_REST, "]"]),
                letter @ ('p' | 'P') => {
                    let (name, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
                    chars = rest.chars();
                    let not = if letter == 'P' { "^" } else { "" };
                    out.push_str(&match BLOCKS
                        .iter()
                        .find(|block| Some(block.0) == name.strip_prefix("Is"))
                    {
                        Some((_, first, last)) => format!(r"[{not}\x{{{first:X}}}-\x{{{last:X}}}]"),
                        None => format!(r"\{letter}{{{name}}}"),
                    });
                }
                // The crate would read these as the edges of a word.
                other @ ('<' | '>') => out.push(other),
                other => out.extend(['\\', other]),
            },
            '.' if depth == 0 && !dot_all => out.push_str(r"[^\n\r]"),
            // Two brackets, so that `^` applies before a subtraction does.
            '[' if depth == 0 => {
                depth = 1;
                out.push_str("[[");
            }
            '-' if depth > 0 && chars.as_str().starts_with('[') => {
                chars.next();
                depth += 1;
                out.push_str("]--[[");
            }
            ']' if depth > 0 => {
                // A subtraction ends its class, and closed the inner bracket when it began.
                out.push_str(if was_closed { "]" } else { "]]" });
                depth -= 1;
                closed = true;
            }
            // In a class, the crate reads these as operators when they are doubled.
            '-' if depth > 0 && (out.ends_with('-') || out.ends_with('[')) => out.push_str(r"\-"),
            '[' | '&' | '~' | ':' if depth > 0 => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_xpath_says() {
        for (pattern, text, expected) in [
            (r"^\i\c*$", "_a-1", Some(true)),
            (r"^\i", "1", Some(false)),
            (r"\s", "\u{a0}", Some(false)),
            (r"^\w+$", "é+1", Some(true)),
            (r"\w", "_", Some(false)),
            (r"^[\S-[a]]$", "a", Some(false)),
            (r"^[^a-c-[x]]$", "x", Some(false)),
            (r"^[^a-c-[x]]$", "y", Some(true)),
            (r"^[a&&b~~.]+$", "&~.", Some(true)),
            (r"^[-a][a-]$", "--", Some(true)),
            (r"^\p{IsBasicLatin}\P{IsBasicLatin}\p{Lu}$", "aéA", Some(true)),
            (r"(a)\1", "aa", None),
            ("a\\", "a", None),
            ("[a", "a", None),
        ] {
            assert_eq!(
                compile(pattern, "").map(|regex| regex.is_match(text)),
                expected,
                "{pattern}"
            );
        }
    }
}
