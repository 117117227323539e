//! `triplet generate`.

use std::io::{self, BufRead, Write};

use triplet_experiment::{Generator, parse_count};

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// university, bibliography or votes
    generator: Generator,
    /// How many triples, such as 5000, 100K or 10M. A smaller output is a prefix of a larger
    #[arg(long, value_name = "N", value_parser = parse_count)]
    triples: u64,
    /// The same seed gives the same triples
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let mut triples = arguments.generator.generate(arguments.triples, arguments.seed);
    let mut out = io::stdout().lock();
    while let lines @ [_, ..] = triples.fill_buf()? {
        out.write_all(lines)?;
        let written = lines.len();
        triples.consume(written);
    }
    Ok(out.flush()?)
}
