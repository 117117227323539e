//! Patterns mean what XPath says, however they are searched for.

use std::cell::Cell;

use triplet_regex::{Error, Regex, check, check_replacement};

fn matches(text: &str, pattern: &str, flags: &str) -> Result<bool, Error> {
    Regex::new(pattern, flags)?.is_match(text, &|| false)
}

fn replace(text: &str, pattern: &str, replacement: &str, flags: &str) -> Result<String, Error> {
    let regex = Regex::new(pattern, flags)?;
    let replacement = regex.replacement(replacement)?;
    let mut matches = regex.matches(text, replacement.has_groups(), &|| false);
    let mut out = String::new();
    let mut done = 0;
    while matches.advance()? {
        out.push_str(&text[done..matches.range().start]);
        out.extend(matches.expand(&replacement));
        done = matches.range().end;
    }
    Ok(out + &text[done..])
}

/// Each case is a pattern, its flags, a text that it matches and one that it does not.
fn assert_tell_apart(cases: &[[&str; 4]]) {
    for &[pattern, flags, yes, no] in cases {
        assert_eq!(matches(yes, pattern, flags), Ok(true), "{pattern} /{flags} on {yes:?}");
        assert_eq!(matches(no, pattern, flags), Ok(false), "{pattern} /{flags} on {no:?}");
    }
}

#[test]
fn classes_are_those_of_xml_schema() {
    assert_tell_apart(&[
        [r"^\i\c*$", "", "_a-1", "1a"],
        [r"^\I\C$", "", "1 ", "1-"],
        [r"\s", "", "\r", "\u{a0}\u{c}"],
        [r"^\w+$", "", "é+1$", "a_b"],
        [r"\W", "", "\u{378}", "a"],
        [r"^\d$", "", "٣", "²"],
        [r"^[\S-[a]]$", "", "b", "a"],
        [r"^[^a-c-[x]]$", "", "y", "x"],
        [r"^[a-z-[b-y-[m]]]+$", "", "amz", "an"],
        [r"^[a--[a]]$", "", "-", "a"],
        [r"^[a&&b~~.]+$", "", "&~.", "c"],
        [r"^[-a][a-][\w-.]$", "", "---", "--,"],
        [r"[a-[a]]|b", "", "b", "a"],
        [r"^\p{Zl}\p{Cn}\P{L}$", "", "\u{2028}\u{378}1", "\u{2028}a1"],
        [r"^\p{IsBasicLatin}\P{IsBasicLatin}$", "", "aé", "aa"],
        [r"\p{IsBoxDrawing}", "", "┼", "+"],
        [r"\p{IsLatin-1Supplement}", "", "é", "e"],
        [r"\p{IsGreek}", "", "\u{3e2}", "ἀ"],
        [r"\p{IsThai}", "", "฿", "B"],
        [r"\p{IsEmoticons}", "", "😀", "☺"],
        [r"\p{IsPrivateUse}", "", "\u{f0000}", "a"],
        [r"a|\p{IsLowSurrogates}", "", "a", "😀"],
    ]);
}

#[test]
fn flags_and_anchors() {
    assert_tell_apart(&[
        ["a.b", "", "a\u{2028}b", "a\rb a\nb"],
        ["a.b", "s", "a\nb", "ab"],
        ["a$", "", "ba", "a\n"],
        ["^b$", "m", "a\nb\n", "a\rb"],
        ["^$", "m", "a\n\n", "a\n"],
        [r"\n$", "m", "a\n\nb", "a\n"],
        ["^*a$?", "", "ba", "b"],
        [r"a b{1, 2} [ ] \ d \p{ L }#", "x", "ab 1c#", "a b 1c#"],
        ["a. (", "qxi", "A. (", "ab ("],
        [r"^\p{Lu}$", "i", "A", "a"],
        [r"^[\P{Ll}x]$", "i", "x", "a"],
        [r"^\p{IsBasicLatin}$", "i", "k", "\u{212a}"],
        ["^[A-Z]+$", "i", "q\u{212a}ı", "İ"],
        ["[A-Z-[IO]]", "i", "b", "ioIO"],
        ["[^Q]", "i", "r", "qQ"],
        ["ϑ", "i", "Θ", "ϴ"],
    ]);
}

#[test]
fn back_references() {
    assert_tell_apart(&[
        [r#"^(['"]).*\1$"#, "", "'é'", "'é\""],
        [r"^([md])[aeiou]\1$", "i", "Mum", "Mud"],
        [r"^(?:(a)|b)\1c$", "", "bc", "bac"],
        [r"^(a)\10$", "", "aa0", "aa"],
        [r"^(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)\10$", "", "abcdefghijj", "abcdefghija0"],
        [r"^(a*)*b\1$", "", "aaaba", "abaa"],
        [r"^(\w+\s?)+!\1$", "", "one two!two", &"word ".repeat(20)],
    ]);
}

#[test]
fn counts_may_be_large() {
    let long = "é".repeat(5000);
    assert_tell_apart(&[
        [r"^\w{1,255}$", "", &long[..510], &long[..512]],
        [r"^[\p{L}\p{N}]{5000}$", "i", &long, &long[2..]],
        [r"\b\w{2,300}\b-", "", "+éa-", "+a+-"],
        [r"^(\w{1,255} ?){1,20}$", "", "one two", &format!("{}!", "a".repeat(60))],
        ["^a{2,99999999999999999999999}$", "", "aaa", "a"],
        ["^(a?){4000000000}$", "", "aaa", "b"],
        ["((a{1000}){1000}){1000}|b", "", "b", "aaa"],
    ]);
}

#[test]
fn other_dialects_keep_their_evident_meaning() {
    assert_tell_apart(&[
        [r"\bcat\b", "", "a cat.", "cats"],
        [r"\Aa\Bb\z", "", "ab", "abb"],
        [r"(?i)a(?-i:b)c", "", "AbC", "ABC"],
        ["(?x) a \\  b # why\n c", "", "a bc", "abc"],
        [r"(?<one>a)(?P<two>b)", "", "ab", "a"],
        [r"\x41\u00e9\x{1F600}\/\<\ ]}", "", "Aé😀/< ]}", "A"],
        [r"^[]a[][^]]$", "", "[b", "]]"],
        [r"\p{Greek}\p{IsHan}", "", "ἀ字", "a字"],
        ["^a{2}{2}$", "", "aaaa", "aa"],
    ]);
}

#[test]
fn an_error_says_why_and_where() {
    for (pattern, place, word) in [
        ("é(x", 2, "never closed"),
        ("a)", 2, "closes no group"),
        ("a[b", 2, "never closed"),
        ("[]", 1, "never closed"),
        ("a|*", 3, "nothing to repeat"),
        ("a{2,1}", 2, "minimum"),
        ("a{,1}", 2, "{n,m}"),
        ("[az-b]", 3, "ends before"),
        (r"[a-\d]", 2, "one character"),
        ("[a-[b]c]", 1, "subtracts"),
        ("[[:alpha:]]", 2, "POSIX"),
        ("a\\", 2, "escapes nothing"),
        (r"\y", 1, "no known escape"),
        (r"(a)[\1]", 5, "no known escape"),
        (r"(a\1)", 3, "back-reference"),
        (r"\1(a)", 1, "back-reference"),
        (r"\p{IsNowhere}", 1, "no category or block"),
        ("a(?=b)", 2, "look-ahead"),
        ("(?)", 1, "kind of group"),
    ] {
        let said = check(pattern, "").map_err(|error| error.to_string()).unwrap_err();
        assert!(said.contains(word) && said.contains(&format!("character {place} ")), "{said}");
    }
    assert_eq!(check("a", "ig"), Err(Error::Flag('g')));
    assert_eq!(check_replacement(r"(a?)\1", "", "b"), Err(Error::MatchesEmpty));
    for replacement in ["é$", "é$x", "é\\", r"é\n"] {
        let error = check_replacement("a", "", replacement);
        assert!(matches!(error, Err(Error::Replacement { at: 2, .. })), "{replacement}");
    }
}

#[test]
fn replacements() {
    for [text, pattern, replacement, flags, expected] in [
        ["banana", "a.*?a", "*", "", "b*na"],
        ["banana", "(?:a)(n)", r"$1$0$2\$\\", "", r"bnan$\nan$\a"],
        ["ab", "(a)", "$10|$01|$99", "", "a0|a|9b"],
        ["a.b", ".", r"$\", "q", r"a$\b"],
        ["aabccd", r"(.)\1", "$1", "", "abcd"],
        ["字é, 😀b", r"(\w)(\w{1,255})", "$2$1", "", "é字, b😀"],
        ["a\n\nb\n", r"\n$", "-", "m", "a-\nb\n"],
        ["é b", r"\b", "|", "", "|é| |b|"],
    ] {
        assert_eq!(replace(text, pattern, replacement, flags).as_deref(), Ok(expected));
    }
}

#[test]
fn a_limit_is_neither_a_mismatch_nor_invalidity() {
    let nested = |depth| format!("{}a{}", "(".repeat(depth), ")+".repeat(depth));
    assert_eq!(matches("a", &nested(120), ""), Ok(true));
    for pattern in [nested(251), "a".repeat(300_000), format!("a{}", "{1}".repeat(300))] {
        assert!(check(&pattern, "").is_err_and(|error| !error.is_invalid()));
    }
    let deep = matches(&"a".repeat(2_000_000), r"^(a|b)*\1c", "");
    assert!(matches!(deep, Err(Error::Limit(_))), "{deep:?}");
}

#[test]
fn a_long_search_can_be_stopped() {
    let polls = Cell::new(0);
    let should_stop = || polls.replace(polls.get() + 1) == 2;
    let regex = Regex::new(r"(a*)(a*)(a*)\1\2\3b", "").unwrap();
    assert_eq!(regex.is_match(&"a".repeat(500), &should_stop), Err(Error::Stopped));
}

/// A random pattern. What it repeats is never empty, since XPath does not say what that captures.
fn pattern(rng: &mut fastrand::Rng, depth: u32) -> String {
    let atoms = ["a", "é", r"\n", ".", r"\w", "[^a]", r"\P{Lu}"];
    let quantifiers = ["", "", "?", "*", "+", "??", "*?", "+?", "{2}", "{1,2}", "{0,2}?", "{2,}"];
    let mut out = String::new();
    for _ in 0..rng.u32(1..4) {
        let atom = atoms[rng.usize(..atoms.len())];
        match rng.u32(..8) {
            0 => out += ["^", "$", r"\b"][rng.usize(..3)],
            1 if depth > 0 => {
                out += &format!("({}|{})", pattern(rng, depth - 1), pattern(rng, depth - 1));
            }
            2 if depth > 0 => {
                out += &format!("({atom}{})", pattern(rng, depth - 1));
                out += quantifiers[rng.usize(..quantifiers.len())];
            }
            _ => out.extend([atom, quantifiers[rng.usize(..quantifiers.len())]]),
        }
    }
    out
}

#[test]
fn every_way_of_searching_finds_the_same() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let plain = pattern(&mut rng, 2);
        let flags = ["", "m", "si"][rng.usize(..3)];
        let texts: Vec<String> = (0..4)
            .map(|_| (0..rng.u32(..9)).filter_map(|_| rng.choice(['a', 'É', '\n', '字'])).collect())
            .collect();
        let found = |pattern: &str| -> Vec<_> {
            texts.iter().map(|text| replace(text, pattern, "<$0|$1|$2>", flags)).collect()
        };
        let expected = found(&plain);
        // No text has a `#`. These force a compressed alphabet, and backtracking.
        for suffix in [r"|#\w{300}", "|#{9999999999}"] {
            assert_eq!(found(&format!("{plain}{suffix}")), expected, "{plain} /{flags} {texts:?}");
        }
    }
}
