//! Turtle and TriG.

use std::io::{self, Write};

use oxrdf::{GraphName, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, TermRef};

use crate::spelling::{self, Spelled};

/// Names a graph or a subject once for each run of statements with it.
#[derive(Default)]
pub(super) struct Blocks {
    open: Option<(NamedOrBlankNode, GraphName)>,
}

impl Blocks {
    pub(super) fn write(&mut self, out: &mut impl Write, quad: QuadRef<'_>) -> io::Result<()> {
        let [subject, predicate, object] = spelling::triple(quad);
        match &mut self.open {
            Some((open, graph)) if graph.as_ref() == quad.graph_name => {
                if open.as_ref() == quad.subject {
                    return write!(out, " ;\n    {predicate} {object}");
                }
                *open = quad.subject.into_owned();
                writeln!(out, " .")?;
            }
            _ => {
                self.close(out)?;
                self.open = Some((quad.subject.into_owned(), quad.graph_name.into_owned()));
                if let Some(graph) = spelling::graph(quad.graph_name) {
                    writeln!(out, "{graph} {{")?;
                }
            }
        }
        write!(out, "{subject} {predicate} {object}")
    }

    pub(super) fn empty_graph(
        &mut self,
        out: &mut impl Write,
        name: NamedOrBlankNodeRef<'_>,
    ) -> io::Result<()> {
        self.close(out)?;
        writeln!(out, "{} {{}}", Spelled(TermRef::from(name)))
    }

    pub(super) fn close(&mut self, out: &mut impl Write) -> io::Result<()> {
        match self.open.take() {
            Some((_, GraphName::DefaultGraph)) => writeln!(out, " ."),
            Some(_) => writeln!(out, " .\n}}"),
            None => Ok(()),
        }
    }
}
