//! Moves money between two accounts, unless that would overdraw one.

use triplet::model::Literal;
use triplet::{ResultsFormat, Store, Update};

fn transfer(store: &Store, amount: i64) -> triplet::Result<bool> {
    let update = Update::parse(
        "DELETE { <p:ada> <p:has> ?a . <p:bob> <p:has> ?b }
         INSERT { <p:ada> <p:has> ?less . <p:bob> <p:has> ?more }
         WHERE { <p:ada> <p:has> ?a . <p:bob> <p:has> ?b
                 BIND(?a - ?amount AS ?less) BIND(?b + ?amount AS ?more) }",
    )?;
    let mut transaction = store.transaction()?;
    transaction.execute_update(&update.substitute("amount", Literal::from(amount)))?;
    // The transaction reads its own writes. Dropping it rolls them back.
    if transaction.query("ASK { ?who <p:has> ?sum FILTER(?sum < 0) }")?.into_boolean()? {
        return Ok(false);
    }
    transaction.commit().map(|()| true)
}

fn main() -> triplet::Result<()> {
    let store = Store::temporary()?;
    store.update("INSERT DATA { <p:ada> <p:has> 100 . <p:bob> <p:has> 0 }")?;
    for amount in [70, 50] {
        println!("{amount}: {}", if transfer(&store, amount)? { "moved" } else { "refused" });
    }
    let balances = store.query("SELECT * { ?who <p:has> ?sum } ORDER BY ?who")?;
    balances.write(std::io::stdout(), ResultsFormat::Tsv)
}
