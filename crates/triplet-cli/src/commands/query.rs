//! `triplet query`.

use std::io::{self, BufWriter, Write};

use triplet::model::vocab::xsd;
use triplet::model::{Term, Variable};
use triplet::{QueryResults, ResultsFormat};

use crate::failure::Outcome;
use crate::question::Question;
use crate::table;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    question: Question,
    /// How the answer is written
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Tsv,
    Json,
    Xml,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let (store, query) = arguments.question.open()?;
    let results = store.execute(&query)?;
    let format = match arguments.format {
        Format::Table => return write_table(results),
        Format::Csv => ResultsFormat::Csv,
        Format::Tsv => ResultsFormat::Tsv,
        Format::Json => ResultsFormat::Json,
        Format::Xml => ResultsFormat::Xml,
    };
    Ok(results.write(io::stdout().lock(), format)?)
}

fn write_table(results: QueryResults) -> Outcome {
    match results {
        QueryResults::Boolean(answer) => Ok(writeln!(io::stdout(), "{answer}")?),
        QueryResults::Solutions(solutions) => {
            let header: Vec<String> =
                solutions.variables().iter().map(Variable::to_string).collect();
            let rows = solutions.map(|row| Ok(row?.values().iter().map(cell).collect()));
            table::write(&mut BufWriter::new(io::stdout().lock()), &header, rows)
        }
    }
}

/// A term as Turtle would write it with the prefix `xsd:`.
fn cell(term: &Option<Term>) -> String {
    let Some(Term::Literal(literal)) = term else {
        return term.as_ref().map(Term::to_string).unwrap_or_default();
    };
    let (text, datatype) = (literal.value(), literal.datatype());
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_bare = match datatype {
        xsd::INTEGER => is_digits(unsigned),
        xsd::DECIMAL => unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b)),
        xsd::BOOLEAN => text == "true" || text == "false",
        _ => false,
    };
    let full = literal.to_string();
    let name = datatype.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#");
    match name.zip(full.strip_suffix(&datatype.to_string())) {
        _ if is_bare => text.to_owned(),
        Some((name, quoted)) => format!("{quoted}xsd:{name}"),
        None => full,
    }
}
