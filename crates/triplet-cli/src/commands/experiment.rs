//! `triplet experiment`.

use std::io::{self, Write};
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use triplet_experiment::{Error, Experiment, Progress, Results};

use crate::failure::{Failure, Outcome, say};
use crate::leftovers::{self, Leftover};
use crate::table::{self, escape_lines};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A TOML file that names planners, data sets and queries
    file: PathBuf,
    /// The folder for results.csv, results.json and report.html. An interrupted run resumes from it
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Discard the run that the folder holds
    #[arg(long)]
    restart: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error.to_string())
    }
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let experiment = Experiment::read(&arguments.file)?;
    let style =
        ProgressStyle::with_template("{prefix} [{bar:20}] {pos}/{len} {elapsed} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = ProgressBar::new(0).with_style(style);
    leftovers::note_folders(&arguments.out);
    let results = experiment.run(&arguments.out, arguments.restart, &mut |it| show(&bar, &it));
    bar.finish_and_clear();
    let results = results?;
    // The journal can give them again, so none is left half written.
    for name in Results::FILES {
        Leftover::File.note(&arguments.out.join(name));
    }
    results.write(&arguments.out)?;
    leftovers::keep();

    let printed = print_summary(&results);
    results.notes().iter().for_each(|note| say(escape_lines(note)));
    say(format_args!("Wrote {}.", arguments.out.join("report.html").display()));
    match &results.disagreements()[..] {
        [] => printed,
        lines => {
            Err(Failure::Other(format!("planners gave different answers:\n{}", lines.join("\n"))))
        }
    }
}

/// A terminal has a bar. A log has a line for each stage, and for each step of preparing one.
fn show(bar: &ProgressBar, progress: &Progress<'_>) {
    let [stage, activity] = [progress.stage, progress.activity].map(escape_lines);
    if bar.is_hidden() && progress.total == 0 {
        say(format_args!("{stage}: {activity}"));
    } else if bar.is_hidden() && bar.prefix() != stage {
        say(format_args!("{stage}: {} trials", progress.total));
    }
    bar.set_length(progress.total as u64);
    bar.set_position(progress.done as u64);
    bar.set_prefix(stage);
    bar.set_message(activity);
}

fn print_summary(results: &Results) -> Outcome {
    let mut out = io::stdout().lock();
    for summary in results.summary() {
        table::write(&mut out, &summary.header, summary.rows.into_iter().map(Ok))?;
        writeln!(out)?;
    }
    Ok(())
}
