//! Cutting a join in two, so that a condition compares one half with the other.

use super::Lowering;
use crate::cardinality::PatternSize;
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::variable::VarSet;
use crate::{Result, Var};

/// The matches that a part is taken to have for each value of a variable if that is not known, and
/// if only a condition ties it.
const UNKNOWN: f64 = 4.0;
const COMPARED: f64 = 1e12;

/// The join of the inputs in each half of a cut.
pub(super) fn halves(inputs: &[Node], cut: &[usize]) -> [Node; 2] {
    [0, 1].map(|half| {
        let members = inputs.iter().zip(cut).filter(|(_, it)| **it == half);
        Node::join(members.map(|(input, _)| input.clone()))
    })
}

impl Lowering<'_> {
    /// For each of `inputs`, its half. Each half starts with what binds its `seeds`, and the part
    /// that would multiply its rows least joins it next. So the cut runs where the join fans out.
    pub(super) fn bipartition(
        &self,
        inputs: &[Node],
        seeds: &[Vec<Var>; 2],
        conditions: &[Expr],
    ) -> Result<Option<Vec<usize>>> {
        let mut halves = vec![None; inputs.len()];
        let mut vars = [VarSet::new(), VarSet::new()];
        for half in 0..2 {
            for var in seeds[half].iter().filter(|var| !seeds[1 - half].contains(var)) {
                let free = (0..inputs.len()).filter(|&place| halves[place] != Some(1 - half));
                let sure = free.clone().find(|&place| inputs[place].certain.contains(var));
                let place = sure.or(free.clone().find(|&it| inputs[it].maybe.contains(var)));
                let Some(place) = place else { return Ok(None) };
                halves[place] = Some(half);
                vars[half].extend(&inputs[place].maybe);
            }
        }
        let fan_outs = inputs.iter().map(|it| self.fan_outs(it)).collect::<Result<Vec<_>>>()?;
        let compared = Vec::from_iter(conditions.iter().map(Expr::vars));
        let growth = |(place, half): (usize, usize)| {
            let shared = fan_outs[place].iter().filter(|(var, _)| vars[half].contains(var));
            let is_tied = |them: &Vec<Var>| {
                [&vars[half], &inputs[place].maybe]
                    .iter()
                    .all(|it| them.iter().any(|v| it.contains(v)))
            };
            let tied = || if compared.iter().any(is_tied) { COMPARED } else { f64::INFINITY };
            shared.map(|&(_, matches)| matches).reduce(f64::min).unwrap_or_else(tied)
        };
        let mut open = Vec::from_iter((0..inputs.len()).filter(|&it| halves[it].is_none()));
        let mut growths =
            Vec::from_iter(open.iter().map(|&it| [0, 1].map(|half| growth((it, half)))));
        while let Some((at, half)) = (0..open.len())
            .flat_map(|at| [(at, 0), (at, 1)])
            .min_by(|a, b| growths[a.0][a.1].total_cmp(&growths[b.0][b.1]))
        {
            let place = open.remove(at);
            growths.remove(at);
            halves[place] = Some(half);
            let added = &inputs[place].maybe;
            for (&other, growth) in open.iter().zip(&mut growths) {
                let shared = fan_outs[other].iter().filter(|(var, _)| added.contains(var));
                growth[half] = shared.fold(growth[half], |least, it| least.min(it.1));
            }
        }
        Ok(Some(halves.into_iter().flatten().collect()))
    }

    /// For each variable of a part, its rows for each value of that.
    fn fan_outs(&self, node: &Node) -> Result<Vec<(Var, f64)>> {
        let Op::Pattern(pattern) = &node.op else {
            return Ok(node.maybe.iter().map(|&var| (var, UNKNOWN)).collect());
        };
        let size = PatternSize::of(pattern, self.statistics)?;
        Ok(size.columns(pattern).iter().map(|it| (it.var, size.rows / it.distinct)).collect())
    }
}
