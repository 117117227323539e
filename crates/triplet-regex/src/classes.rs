//! Sets of characters: those that have names, and case variants.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use unicode_blocks::{UnicodeBlock, find_unicode_block};

/// XML's `NameStartChar`.
const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
/// What XML's `NameChar` adds.
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

pub(crate) fn of_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

pub(crate) fn of_chars(chars: impl IntoIterator<Item = char>) -> ClassUnicode {
    of_ranges(chars.into_iter().map(|c| (c, c)))
}

pub(crate) fn negated(mut class: ClassUnicode) -> ClassUnicode {
    class.negate();
    class
}

pub(crate) fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|it| it.start() <= c)
}

/// A class in the syntax of `regex-syntax`, which holds Unicode's tables.
pub(crate) fn from_tables(source: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(source).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(only) => Some(of_chars(str::from_utf8(&only.0).ok()?.chars())),
        _ => None,
    }
}

/// What `\` and this letter stand for, if it is one of `sdwic` or their capitals.
pub(crate) fn of_escape(letter: char) -> Option<ClassUnicode> {
    static WORD: LazyLock<Option<ClassUnicode>> =
        LazyLock::new(|| from_tables(r"[^\p{P}\p{Z}\p{C}]"));
    let class = match letter.to_ascii_lowercase() {
        's' => of_chars([' ', '\t', '\n', '\r']),
        'd' => from_tables(r"\p{Nd}")?,
        'w' => WORD.clone()?,
        'i' => from_tables(&format!("[{NAME_START}]"))?,
        'c' => from_tables(&format!("[{NAME_START}{NAME_REST}]"))?,
        _ => return None,
    };
    Some(if letter.is_ascii_uppercase() { negated(class) } else { class })
}

/// `\p{name}`: a block, a general category, or beyond XPath a script or another property.
pub(crate) fn of_property(name: &str) -> Option<ClassUnicode> {
    name.strip_prefix("Is").and_then(block).or_else(|| from_tables(&format!(r"\p{{{name}}}")))
}

fn block(name: &str) -> Option<ClassUnicode> {
    static BLOCKS: LazyLock<Vec<UnicodeBlock>> = LazyLock::new(|| {
        // Blocks start at multiples of 16.
        let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
        let mut blocks: Vec<_> = starts.filter_map(find_unicode_block).collect();
        blocks.dedup_by_key(|block| block.start());
        blocks
    });
    // XML Schema keeps the names that Unicode 3.1 had. No text holds a surrogate.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => {
            return Some(of_ranges([('\u{E000}', '\u{F8FF}'), ('\u{F0000}', char::MAX)]));
        }
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => {
            return Some(ClassUnicode::empty());
        }
        name => name,
    };
    let is_named = |it: &&UnicodeBlock| it.name().chars().filter(|&c| c != ' ').eq(name.chars());
    let block = BLOCKS.iter().find(is_named)?;
    Some(of_ranges([(char::from_u32(block.start())?, char::from_u32(block.end())?)]))
}

/// XPath's case variants have the same lower case or the same upper case.
pub(crate) fn are_case_variants(a: char, b: char) -> bool {
    a == b || a.to_lowercase().eq(b.to_lowercase()) || a.to_uppercase().eq(b.to_uppercase())
}

/// The characters of `class` and their case variants.
pub(crate) fn with_case_variants(class: &ClassUnicode) -> ClassUnicode {
    let chars = |class: ClassUnicode| -> Vec<char> {
        class.iter().flat_map(|range| range.start()..=range.end()).collect()
    };
    let is_variant = |&c: &char| {
        let near = chars(case_candidates(of_chars([c])));
        near.into_iter().any(|other| contains(class, other) && are_case_variants(c, other))
    };
    let mut candidates = case_candidates(class.clone());
    candidates.difference(class);
    let mut all = of_chars(chars(candidates).into_iter().filter(is_variant));
    all.union(class);
    all
}

/// Unicode's simple case folding finds every case variant but the dotless i, and a few that are none.
fn case_candidates(mut class: ClassUnicode) -> ClassUnicode {
    const DOTTED_OR_NOT: [char; 3] = ['I', 'i', 'ı'];
    if DOTTED_OR_NOT.iter().any(|&c| contains(&class, c)) {
        class.union(&of_chars(DOTTED_OR_NOT));
    }
    class.case_fold_simple();
    class
}
