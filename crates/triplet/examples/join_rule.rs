//! Adds a join rule to the TripleT planner, and shows the choices that it makes.

use triplet::rules::{JoinOption, JoinRule, Rules};
use triplet::{Query, Store};

/// Prefers the join that has the smallest pattern.
struct SmallestInput;

impl JoinRule for SmallestInput {
    fn name(&self) -> &str {
        "smallest"
    }

    /// Lower is better. Joins of equal rank are left to the next rule.
    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        let [left, right] = join.patterns();
        left.rows().min(right.rows())
    }
}

fn main() -> triplet::Result<()> {
    let store = Store::temporary()?;
    store.update(
        "INSERT DATA { <p:ada> <p:knows> <p:bob>, <p:cy> . <p:bob> <p:livesIn> <p:Oslo> .
                       <p:cy> <p:livesIn> <p:Rome> . <p:Oslo> <p:capitalOf> <p:Norway> }",
    )?;
    let planner = Rules::new().with_join_rule(SmallestInput).planner("rules:S1,smallest,J1")?;
    let sparql = "SELECT * { ?a <p:knows> ?b . ?b <p:livesIn> ?city . ?city <p:capitalOf> ?land }";
    println!("{}", store.analyze(&Query::parse(sparql)?.planner(planner))?);
    Ok(())
}
