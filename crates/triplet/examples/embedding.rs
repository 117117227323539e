//! Loads some Turtle into a store, and asks it a prepared question.

use triplet::model::Literal;
use triplet::{Query, RdfFormat, Store};

const RIVERS: &str = r#"
    @prefix : <http://example.org/> .
    :Inn :name "Inn" ; :flowsInto :Danube .
    :Danube :name "Danube" ; :flowsInto :BlackSea .
"#;

fn main() -> triplet::Result<()> {
    // `Store::open("rivers.store")` keeps it, and `store.load("rivers.ttl.gz")` reads a file.
    let store = Store::temporary()?;
    store.bulk_loader().reader("rivers", RIVERS.as_bytes(), RdfFormat::Turtle).run()?;

    let downstream = Query::parse(
        "PREFIX : <http://example.org/>
         SELECT ?water { ?river :name ?name ; :flowsInto+ ?water } ORDER BY ?water",
    )?;
    let of_the_inn = downstream.substitute("name", Literal::from("Inn"));
    for solution in store.execute(&of_the_inn)?.into_solutions()? {
        println!("{}", solution?["water"]);
    }
    Ok(())
}
