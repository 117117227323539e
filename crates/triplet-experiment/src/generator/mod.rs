//! Synthetic data, as a stream of N-Triples.
//!
//! A generator never learns how many triples are wanted, so a smaller output is a prefix of a
//! larger. It draws only integers of fixed width, so a seed means the same on every platform. It
//! repeats no triple.

mod bibliography;
mod lines;
mod skew;
mod university;
mod votes;
mod words;

use std::io::{self, BufRead, Read};
use std::str::FromStr;

use fastrand::Rng;

use self::lines::Lines;

/// A kind of synthetic data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Generator {
    /// Universities, with the vocabulary and proportions of LUBM.
    University,
    /// Papers, authors and citations, with the skew of DBLP.
    Bibliography,
    /// Bills, and the ballots cast on them.
    Votes,
}

/// An endless supply of triples.
trait Source: Send {
    /// Writes the next few, and at least one.
    fn extend(&mut self, rng: &mut Rng, out: &mut Lines);
}

impl Generator {
    /// Its first `triples` triples.
    pub fn generate(self, triples: u64, seed: u64) -> Generated {
        let mut rng = Rng::with_seed(seed);
        let source: Box<dyn Source> = match self {
            Self::University => Box::new(university::Universities::default()),
            Self::Bibliography => Box::new(bibliography::Bibliography::new(&mut rng)),
            Self::Votes => Box::new(votes::Votes::new(&mut rng)),
        };
        Generated { source, rng, lines: Lines::new(triples), taken: 0 }
    }
}

impl FromStr for Generator {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "university" => Ok(Self::University),
            "bibliography" => Ok(Self::Bibliography),
            "votes" => Ok(Self::Votes),
            _ => Err(format!("unknown generator `{name}`; use university, bibliography or votes")),
        }
    }
}

/// A count such as `5000`, `100K` or `1.5M`. The units are powers of 1,000.
pub fn parse_count(text: &str) -> Result<u64, String> {
    // The parser would take `1B` for one byte, where a billion is meant.
    let count = parse_size::parse_size(text).ok().filter(|_| !text.ends_with(['b', 'B']));
    count.ok_or_else(|| format!("`{text}` is not a count such as 5000, 100K, 10M or 1G"))
}

/// N-Triples that are made as they are read.
pub struct Generated {
    source: Box<dyn Source>,
    rng: Rng,
    lines: Lines,
    taken: usize,
}

impl BufRead for Generated {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.lines.text.len() {
            self.lines.text.clear();
            self.taken = 0;
            while self.lines.wanted > 0 && self.lines.text.len() < 1 << 16 {
                self.source.extend(&mut self.rng, &mut self.lines);
            }
        }
        Ok(&self.lines.text.as_bytes()[self.taken..])
    }

    fn consume(&mut self, bytes: usize) {
        self.taken += bytes;
    }
}

impl Read for Generated {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(into)?;
        self.consume(bytes);
        Ok(bytes)
    }
}
