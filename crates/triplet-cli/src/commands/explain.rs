//! `triplet explain`.

use std::io::{self, Write};

use crate::failure::Outcome;
use crate::question::Question;
use crate::table::escape_lines;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    question: Question,
    /// Run the query, and show each operator's actual rows and time
    #[arg(long)]
    analyze: bool,
    /// How the plan is written; dot is for Graphviz
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let (query, store) = (arguments.question.query()?, arguments.question.store()?);
    let explanation =
        if arguments.analyze { store.analyze(&query) } else { store.explain(&query) }?;
    let text = match arguments.format {
        Format::Text => escape_lines(&explanation.to_string()),
        Format::Json => explanation.to_json(),
        Format::Dot => explanation.to_dot(),
    };
    Ok(writeln!(io::stdout(), "{}", text.trim_end())?)
}
