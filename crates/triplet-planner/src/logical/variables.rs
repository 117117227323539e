//! Which variables a node binds and reads.

use hashbrown::HashMap;

use super::{Correlation, Node, Op};
use crate::clause::JoinKind;
use crate::expression::{AggregateFunction, Expr};
use crate::variable::VarSet;
use crate::{Graphs, Slot, Var};

/// The variables that some row may bind, and those that every row does.
pub(super) fn scope(op: &Op, inputs: &[Node]) -> (VarSet, VarSet) {
    let all = |vars: VarSet| (vars.clone(), vars);
    let any = || inputs.iter().flat_map(|input| &input.maybe).copied().collect::<VarSet>();
    let first = || (inputs[0].maybe.clone(), inputs[0].certain.clone());
    let kept = |vars: &[Var]| {
        let vars = vars.iter().copied();
        (
            vars.clone().collect::<VarSet>(),
            vars.filter(|var| inputs[0].certain.contains(var)).collect::<VarSet>(),
        )
    };
    let add = |(mut maybe, mut certain): (VarSet, VarSet), var: Var, is_certain: bool| {
        maybe.insert(var);
        certain.extend(is_certain.then_some(var));
        (maybe, certain)
    };
    match op {
        Op::Pattern(pattern) => all(pattern.vars().map(|(_, var)| var).collect()),
        Op::Path(path) => all(path.vars().into_iter().collect()),
        Op::Graphs(graphs) => all([graphs.0].into()),
        Op::Table(table) => (0..table.vars.len()).fold(Default::default(), |scope, place| {
            add(scope, table.vars[place], table.is_full(place))
        }),
        Op::Outer(outer) => add((outer.maybe.clone(), outer.certain.clone()), outer.tag, true),
        Op::Join => (any(), inputs.iter().flat_map(|input| &input.certain).copied().collect()),
        Op::Union => {
            let (maybe, mut certain) = all(any());
            inputs.iter().for_each(|input| certain.retain(|var| input.certain.contains(var)));
            (maybe, certain)
        }
        Op::NonInnerJoin(join) => match join.kind {
            JoinKind::Left => {
                let mut maybe = any();
                if let Correlation::Dependent(outer) = &join.correlation {
                    maybe.remove(&outer.tag);
                }
                (maybe, inputs[0].certain.clone())
            }
            JoinKind::Mark(var) => add(first(), var, true),
            _ => first(),
        },
        Op::Extend(var, expr) => {
            add(first(), *var, expr.is_certain(|var| inputs[0].certain.contains(&var)))
        }
        Op::Filter(conditions) => {
            let required = conditions.iter().flat_map(Expr::requires);
            required
                .filter(|var| inputs[0].maybe.contains(var))
                .fold(first(), |scope, var| add(scope, var, true))
        }
        Op::Distinct | Op::Slice(_) | Op::Sort(_) => first(),
        Op::Project(vars) => kept(vars),
        Op::Group(keys, aggregates, _) => aggregates.iter().fold(kept(keys), |scope, aggregate| {
            add(scope, aggregate.var, aggregate.function == AggregateFunction::Count)
        }),
        Op::Service(service) => {
            service.scope().fold(first(), |scope, (var, is_certain)| add(scope, var, is_certain))
        }
        Op::Planned(plan) => {
            let scope = plan.scope();
            (scope.maybe, scope.certain)
        }
        Op::Unfold(vars, _) => (vars.iter().copied().collect(), VarSet::new()),
    }
}

impl Node {
    /// Every variable in it, whether it gives it or not.
    pub(crate) fn mentioned(&self) -> VarSet {
        let mut vars = VarSet::new();
        let mut open = vec![self];
        while let Some(node) = open.pop() {
            if node.inputs.is_empty() {
                vars.extend(&node.maybe)
            } else {
                node.own_vars(&mut vars)
            }
            open.extend(&node.inputs);
        }
        vars
    }

    fn own_vars(&self, vars: &mut VarSet) {
        match &self.op {
            Op::Filter(conditions) => vars.extend(conditions.iter().flat_map(Expr::vars)),
            Op::Extend(var, expr) => vars.extend(expr.vars().into_iter().chain([*var])),
            Op::NonInnerJoin(join) => {
                vars.extend(join.conditions.iter().flat_map(Expr::vars));
                if let JoinKind::Mark(var) = join.kind {
                    vars.insert(var);
                }
            }
            Op::Group(_, aggregates, _) => {
                vars.extend(&self.maybe);
                vars.extend(aggregates.iter().flat_map(|it| &it.argument).flat_map(Expr::vars));
            }
            Op::Project(_) | Op::Service(_) => vars.extend(&self.maybe),
            _ => {}
        }
    }

    /// For an operator that treats each row of its first input on its own: the variables that it
    /// looks at in that row, or adds to it.
    pub(crate) fn touches(&self) -> Option<VarSet> {
        let mut vars = match &self.op {
            Op::Filter(_) | Op::Extend(..) => VarSet::new(),
            Op::NonInnerJoin(join) if matches!(join.correlation, Correlation::None) => {
                self.inputs[1].maybe.clone()
            }
            Op::NonInnerJoin(_) => self.inputs[1].mentioned(),
            _ => return None,
        };
        self.own_vars(&mut vars);
        Some(vars)
    }

    /// Whether joining it with rows that may bind the variables for which `binds` holds is the
    /// same as joining its first input with them.
    pub(crate) fn commutes_with(&self, binds: impl Fn(Var) -> bool) -> bool {
        let is_safe = |var: &Var| !binds(*var) || self.inputs[0].certain.contains(var);
        self.pin().is_some()
            || (matches!(self.op, Op::NonInnerJoin(_)) || self.has_deterministic_operator())
                && self.touches().is_some_and(|vars| vars.iter().all(is_safe))
    }

    /// With `to` in place of `from`, which stands only where a graph's variable can, or in patterns.
    pub(crate) fn renamed(mut self, from: Var, to: Var) -> Self {
        let rename = |var: &mut Var| *var = if *var == from { to } else { *var };
        let rename_all = |slots: &mut [Slot], graphs: &mut Graphs| {
            slots
                .iter_mut()
                .filter(|slot| **slot == Slot::Var(from))
                .for_each(|slot| *slot = Slot::Var(to));
            if let Graphs::Each(var, _) = graphs {
                rename(var);
            }
        };
        match &mut self.op {
            Op::Pattern(pattern) => rename_all(&mut pattern.triple, &mut pattern.graphs),
            Op::Path(path) => rename_all(&mut path.ends, &mut path.graphs),
            Op::Graphs(graphs) => rename(&mut graphs.0),
            Op::Project(vars) => vars.iter_mut().for_each(rename),
            Op::Slice(slice) => slice.per.iter_mut().for_each(rename),
            Op::Group(keys, _, graphs) => {
                keys.iter_mut().chain(graphs.as_mut().map(|g| &mut g.0)).for_each(rename)
            }
            _ => {}
        }
        let inputs = self.inputs.into_iter().map(|input| crate::deeper(|| input.renamed(from, to)));
        Self::new(self.op, inputs.collect())
    }
}

/// The places of some scopes, in sets that share no variable with each other.
pub(crate) fn components<'a>(scopes: impl IntoIterator<Item = &'a VarSet>) -> Vec<Vec<usize>> {
    let mut labels = Vec::new();
    let mut holders = HashMap::new();
    for (place, scope) in scopes.into_iter().enumerate() {
        labels.push(place);
        for &var in scope {
            let ours = labels[place];
            let theirs = labels[*holders.entry(var).or_insert(place)];
            if ours != theirs {
                labels
                    .iter_mut()
                    .filter(|label| **label == ours.max(theirs))
                    .for_each(|label| *label = ours.min(theirs));
            }
        }
    }
    let members = |label| (label..labels.len()).filter(|&place| labels[place] == label).collect();
    (0..labels.len()).filter(|&place| labels[place] == place).map(members).collect()
}
