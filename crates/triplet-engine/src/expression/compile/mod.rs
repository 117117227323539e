//! From an expression to its tree of nodes.

mod question;

use oxrdf::vocab::xsd;
use triplet_dictionary::{Id, Kind};
use triplet_planner::expression::{Expr, Function, Operation};
use triplet_planner::physical::Identity;
use triplet_planner::{Var, deeper};

use super::arithmetic::{Calculation, Sign, arithmetic};
use super::by_section::BySection;
use super::comparison::{Comparison, In, Relation, SameTerm};
use super::conditional::{Coalesce, If};
use super::connective::{Connective, Not};
use super::constant_set::InSet;
use super::decode::Form;
use super::function::Call;
use super::leaf::Leaf;
use super::node::{Fault, Meter, Rows};
use super::operand::Operand;
use super::per_pattern::{PerPattern, Uniform};
use super::per_term::PerTerm;
use super::range_test::{Question, RangeTest};
use super::weigh::Weigh;
use crate::batch::Computed;
use crate::context::Context;
use crate::decode::Reader;
use crate::intern::Interner;
use crate::{Batch, EngineError, Result};

/// What a node's result depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reads {
    Nothing,
    /// Just this column.
    One(usize),
    /// Several columns, or chance.
    More,
}

/// What a node is, as far as its parent may have a better way for that.
#[derive(Clone, Copy)]
enum Shape {
    Column(usize),
    Constant(Id),
    /// `LANG` of a column.
    Language(usize),
    /// It gives a boolean.
    Test,
    /// It gives a number, as a rule.
    Number,
    Other,
}

struct Compiled {
    operand: Operand,
    reads: Reads,
    shape: Shape,
    /// Whether it reads the text of terms, and does so for each row.
    is_costly: bool,
    /// Whether it takes time in step with its text, and builds none that is longer.
    is_linear: bool,
}

impl Compiled {
    fn leaf(leaf: Leaf) -> Self {
        let (reads, shape) = match leaf {
            Leaf::Column(column) => (Reads::One(column), Shape::Column(column)),
            Leaf::Constant(id) => (Reads::Nothing, Shape::Constant(id)),
            Leaf::Bound(column) => (Reads::One(column), Shape::Test),
        };
        Self { operand: Operand::new(leaf), reads, shape, is_costly: false, is_linear: true }
    }

    fn per_term(self) -> Self {
        let (Reads::One(column), true) = (self.reads, self.is_costly) else { return self };
        let may_sweep = self.is_linear && matches!(self.shape, Shape::Test | Shape::Number);
        Self {
            operand: Operand::new(PerTerm::new(column, self.operand, may_sweep)),
            is_costly: false,
            ..self
        }
    }
}

pub(super) fn compile(expr: &Expr, columns: &[Var], context: &Context) -> Result<Operand> {
    let mut compiler = Compiler { columns, meter: Meter::new(context), reader: Reader::default() };
    let root = compiler.node(expr)?;
    Ok(compiler.fold(root)?.per_term().operand)
}

struct Compiler<'a> {
    columns: &'a [Var],
    meter: Meter<'a>,
    reader: Reader,
}

impl Compiler<'_> {
    fn node(&mut self, expr: &Expr) -> Result<Compiled> {
        self.meter.spend(4)?;
        let column = |var| self.columns.iter().position(|column| column == var);
        Ok(match expr {
            Expr::Constant(id) => Compiled::leaf(Leaf::Constant(*id)),
            Expr::Var(var) => {
                Compiled::leaf(column(var).map_or(Leaf::Constant(Id::NONE), Leaf::Column))
            }
            Expr::Bound(var) => match column(var) {
                Some(column) => Compiled::leaf(Leaf::Bound(column)),
                None => self.apply(&Operation::Or, &[])?,
            },
            Expr::Apply(operation, operands) => {
                match (*operation == Operation::Or).then(|| as_list(operands)).flatten() {
                    Some(list) => self.apply(&Operation::In, &list)?,
                    None => deeper(|| self.apply(operation, operands))?,
                }
            }
        })
    }

    fn apply(&mut self, operation: &Operation, operands: &[Expr]) -> Result<Compiled> {
        use Function::{
            Contains, IsBlank, IsIri, IsLiteral, IsNumeric, LCase, Regex, Str, StrEnds, StrLen,
            StrStarts, UCase,
        };
        use Operation::{And, Not, Or};
        let parts =
            operands.iter().map(|operand| self.node(operand)).collect::<Result<Vec<_>>>()?;
        let own = if operation.is_deterministic() { Reads::Nothing } else { Reads::More };
        let reads = parts.iter().fold(own, |ours, part| match (ours, part.reads) {
            (Reads::Nothing, other) | (other, Reads::Nothing) => other,
            (ours, theirs) if ours == theirs => ours,
            _ => Reads::More,
        });
        let finish =
            |part: Compiled| match part.reads != reads || matches!(operation, And | Not | Or) {
                true => self.fold(part).map(Compiled::per_term),
                false => Ok(part),
            };
        let parts = parts.into_iter().map(finish).collect::<Result<Vec<_>>>()?;
        let shapes = Vec::from_iter(parts.iter().map(|part| part.shape));
        let function =
            if let Operation::Call(function) = operation { Some(function) } else { None };
        let is_search = matches!(function, Some(Contains | Regex | StrEnds | StrStarts));
        let is_numeric_cast = matches!(function, Some(Function::Custom(name))
            if [xsd::DECIMAL, xsd::DOUBLE, xsd::INTEGER].contains(&name.as_ref()));
        let is_linear = parts.iter().all(|part| part.is_linear)
            && (is_search
                || is_numeric_cast
                || matches!(function, None | Some(LCase | Str | StrLen | UCase)));
        let is_costly = parts.iter().any(|part| part.is_costly) || operation.is_costly();
        let shape = match (function, &shapes[..]) {
            (Some(Function::Lang), &[Shape::Column(column)]) => Shape::Language(column),
            _ if is_search || Relation::of(operation).is_some() => Shape::Test,
            (Some(StrLen), _) => Shape::Number,
            _ if is_numeric_cast || arithmetic(operation).is_some() => Shape::Number,
            _ => Shape::Other,
        };
        let is_costly = is_costly || matches!(shape, Shape::Language(_));
        let pattern_column = match parts.get(1).map(|pattern| pattern.reads) {
            Some(Reads::One(column)) if is_search && reads == Reads::More => Some(column),
            _ => None,
        };
        let mut operands = Vec::from_iter(parts.into_iter().map(|part| part.operand));
        if let Some(column) = pattern_column {
            let pattern = Uniform(column, operands.remove(1));
            operands.insert(1, Operand::new(pattern));
        }
        let mut operand = self.general(operation, &shapes, operands)?;
        if let Some(column) = pattern_column {
            operand = Operand::new(PerPattern(column, operand));
        }
        let question = match (function, &shapes[..]) {
            (Some(IsBlank), &[Shape::Column(column)]) => {
                Some((column, Question::Kinds(Kind::Blank, Kind::Blank)))
            }
            (Some(IsIri), &[Shape::Column(column)]) => {
                Some((column, Question::Kinds(Kind::Iri, Kind::Iri)))
            }
            (Some(IsNumeric), &[Shape::Column(column)]) => {
                Some((column, Question::Kinds(Kind::Number, Kind::Number)))
            }
            (Some(IsLiteral), &[Shape::Column(column)]) => {
                Some((column, Question::Kinds(Kind::Number, Kind::Other)))
            }
            _ => self.question(operation, &shapes)?,
        };
        let general = Compiled { operand, reads, shape, is_costly, is_linear };
        if let (Some(of @ (Function::Lang | Function::Datatype)), &[Shape::Column(column)]) =
            (function, &shapes[..])
        {
            let general = general.per_term();
            let operand =
                Operand::new(BySection::new(column, *of == Function::Lang, general.operand));
            return Ok(Compiled { operand, ..general });
        }
        let Some((column, question)) = question else { return Ok(general) };
        let operand = Operand::new(RangeTest::new(column, question, general.operand));
        Ok(Compiled { operand, is_costly: false, ..general })
    }

    /// The node that does an operation on any operands.
    fn general(
        &mut self,
        operation: &Operation,
        shapes: &[Shape],
        mut operands: Vec<Operand>,
    ) -> Result<Operand> {
        let node = match operation {
            Operation::Call(function) => Some(Operand::new(Call::new(function, operands))),
            Operation::And | Operation::Or => {
                Some(Operand::new(Connective { settled_by: *operation == Operation::Or, operands }))
            }
            Operation::Weigh => Some(Operand::new(Weigh(operands))),
            Operation::Coalesce => Some(Operand::new(Coalesce(operands))),
            Operation::In if operands.len() <= 1 => {
                Some(self.general(&Operation::Or, &[], Vec::new())?)
            }
            Operation::In => Some(match constants(&shapes[1..]) {
                Some(ids) => {
                    Operand::new(InSet::new(operands.swap_remove(0), &ids, &mut self.meter)?)
                }
                None => Operand::new(In(operands.remove(0), operands)),
            }),
            Operation::Not => operands.pop().map(|operand| Operand::new(Not(operand))),
            Operation::Plus | Operation::Minus => operands.pop().map(|operand| {
                Operand::new(Sign { negates: *operation == Operation::Minus, operand })
            }),
            Operation::If => operands.try_into().ok().map(|all| Operand::new(If(all))),
            _ => operands.try_into().ok().map(|both| {
                match (arithmetic(operation), Relation::of(operation)) {
                    (Some(how), _) => Operand::new(Calculation(how, both)),
                    (_, Some(relation)) => Operand::new(Comparison(relation, both)),
                    _ => Operand::new(SameTerm(both)),
                }
            }),
        };
        Ok(node.unwrap_or_else(|| Operand::new(Leaf::Constant(Id::NONE))))
    }

    /// Constant folding: replaces a node that reads nothing with its result.
    fn fold(&self, mut node: Compiled) -> Result<Compiled> {
        if node.reads != Reads::Nothing || matches!(node.shape, Shape::Constant(_)) {
            return Ok(node);
        }
        let context = self.meter.context;
        let batch = Batch::unit();
        let ids = match node.operand.evaluate(
            Rows { context, batch: &batch, selection: &[0], most_text: usize::MAX },
            Form::Raw,
        ) {
            Ok(value) => {
                Interner::new(Identity::Store).ids(value, 1, &mut Computed::default(), context)
            }
            Err(Fault::Engine(error)) => Err(*error),
            Err(_) => return Ok(node),
        };
        match ids {
            // It may lie in a branch that no row takes.
            Err(EngineError::Memory { .. }) => Ok(node),
            ids => Ok(Compiled::leaf(Leaf::Constant(ids?[0]))),
        }
    }
}

/// Their ids, each once and in ascending order, if they are all constants.
fn constants(shapes: &[Shape]) -> Option<Vec<Id>> {
    let id = |shape: &Shape| if let Shape::Constant(id) = *shape { Some(id) } else { None };
    let mut ids = shapes.iter().map(id).collect::<Option<Vec<Id>>>()?;
    ids.sort_unstable();
    ids.dedup();
    Some(ids)
}

/// The operands of `IN` that say the same as `?v = a || ?v = b || …`.
fn as_list(alternatives: &[Expr]) -> Option<Vec<Expr>> {
    let mut list = Vec::new();
    for alternative in alternatives {
        let Expr::Apply(Operation::Equal, sides) = alternative else { return None };
        let ([var @ Expr::Var(_), value @ Expr::Constant(_)]
        | [value @ Expr::Constant(_), var @ Expr::Var(_)]) = &sides[..]
        else {
            return None;
        };
        match list.first() {
            None => list.push(var.clone()),
            Some(first) if first != var => return None,
            Some(_) => {}
        }
        list.push(value.clone());
    }
    Some(list).filter(|list| !list.is_empty())
}
