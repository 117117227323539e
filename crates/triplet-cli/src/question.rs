//! The arguments that `query` and `explain` share: a store, a query and its options.

use std::io::Read;
use std::path::{Path, PathBuf};

use triplet::{Error, Planner, Query, Store};

use crate::commands::load;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Question {
    /// A store's folder, or an RDF file to load into a temporary store
    store: PathBuf,
    /// The SPARQL query
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    query: Option<String>,
    /// Read the query from a file, or with `-` from standard input
    #[arg(long, short, value_name = "F")]
    file: Option<PathBuf>,
    /// How joins are ordered: d2, a1, a2, a3, a4, or a list such as rules:S1,J2,J1
    #[arg(long, value_name = "SPEC", default_value_t)]
    planner: Planner,
}

impl Question {
    /// The query comes first, so that a mistake in it is not found only after a long load.
    pub(crate) fn open(self) -> Outcome<(Store, Query)> {
        let text = self.file.as_deref().map_or(Ok(self.query.unwrap_or_default()), read_query)?;
        let query = Query::parse(&text).map_err(|error| match error {
            Error::Syntax(_) if Path::new(&text).is_file() => {
                Failure::Other(format!("{error}\nTo read the query from a file, use --file {text}"))
            }
            Error::Syntax(mut syntax) => {
                syntax.input = self.file.map(|path| path.display().to_string());
                Error::Syntax(syntax).into()
            }
            _ => error.into(),
        })?;
        let store = if self.store.exists() && !self.store.is_dir() {
            let store = Store::temporary()?;
            load::with_progress(store.bulk_loader().file(&self.store))?;
            store
        } else {
            Store::open_existing(&self.store)?
        };
        Ok((store, query.planner(self.planner)))
    }
}

fn read_query(path: &Path) -> Outcome<String> {
    let mut text = String::new();
    let read = match path.to_str() {
        Some("-") => std::io::stdin().read_to_string(&mut text),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_string(&mut text)),
    };
    read.map_err(|error| Failure::Other(format!("cannot read {}: {error}", path.display())))?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned())
}
