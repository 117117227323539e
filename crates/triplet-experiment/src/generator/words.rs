//! Text in an invented language, whose words follow Zipf's law.

use fastrand::Rng;

use super::skew::zipf;

const BITS: u32 = 14;
/// The commonest words are English, so that a search for text has something to ask for.
const COMMONEST: &str = "the of and a in for to we on with data is that by system model an query \
    network graph method analysis algorithm index learning design parallel logic search semantic \
    distributed efficient optimal dynamic database language theory memory adaptive storage join";
const ONSETS: [&str; 16] =
    ["b", "c", "d", "f", "g", "l", "m", "n", "p", "r", "s", "t", "v", "st", "tr", "pl"];
const RIMES: [&str; 12] = ["a", "e", "i", "o", "u", "an", "er", "in", "or", "al", "es", "ic"];

pub(super) struct Words {
    words: Vec<String>,
    text: String,
}

impl Words {
    pub(super) fn new(rng: &mut Rng) -> Self {
        let mut words: Vec<String> = COMMONEST.split(' ').map(str::to_owned).collect();
        words.resize_with(1 << BITS, || {
            (0..rng.u32(2..=4))
                .flat_map(|_| [ONSETS[rng.u32(..16) as usize], RIMES[rng.u32(..12) as usize]])
                .collect()
        });
        Self { words, text: String::new() }
    }

    /// The invented word with this number.
    pub(super) fn word(&self, number: u32) -> &str {
        &self.words[64 + number as usize % (self.words.len() - 64)]
    }

    /// That word with a capital.
    pub(super) fn name(&self, number: u32) -> String {
        let mut name = self.word(number).to_owned();
        name[..1].make_ascii_uppercase();
        name
    }

    /// So many words, in sentences, without a last full stop.
    pub(super) fn text(&mut self, rng: &mut Rng, words: u32) -> &str {
        self.text.clear();
        let mut left = words;
        while left > 0 {
            let (start, length) = (self.text.len(), rng.u32(12..=24).min(left));
            for _ in 0..length {
                self.text.push_str(&self.words[zipf(rng, BITS) as usize]);
                self.text.push(' ');
            }
            self.text[start..=start].make_ascii_uppercase();
            self.text.pop();
            self.text.push_str(". ");
            left -= length;
        }
        self.text.trim_end_matches(['.', ' '])
    }
}
