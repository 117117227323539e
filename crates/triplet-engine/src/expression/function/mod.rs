//! Calls of functions. Each family defines its functions on the values of one row, and some have a
//! [kernel](kernels) besides, for whole vectors of the commonest types.

mod dates;
mod hashes;
mod kernels;
mod numbers;
mod regex;
mod strings;
mod terms;
mod text;

use rand::Rng;
use rand::rngs::StdRng;
use smallvec::SmallVec;
use triplet_planner::expression::Function;
use triplet_value::{CAST_ROOM, Cast, Value, XSD};

use self::regex::Matcher;
use self::text::Text;
use super::decode::Form;
use super::node::{Fault, Meter, Node, Outcome, Rows, settle};
use super::operand::Operand;
use crate::context::{Labels, random_source};
use crate::vector::{Data, Vector};

#[derive(Clone)]
pub(super) struct Call {
    function: Function,
    operands: Vec<Operand>,
    matcher: Matcher,
    workspace: Workspace,
}

/// What a call keeps from row to row. A clone is for another thread, and starts anew.
#[derive(Default)]
struct Workspace {
    random: Option<Box<StdRng>>,
    labels: Labels,
    out: Text,
}

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Call {
    pub(super) fn new(function: &Function, operands: Vec<Operand>) -> Self {
        Self {
            function: function.clone(),
            operands,
            matcher: Matcher::default(),
            workspace: Workspace::default(),
        }
    }
}

impl Node for Call {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        use Function as F;
        let Self { function, operands, matcher, workspace: Workspace { random, labels, out } } =
            self;
        let form = match (&*function, &mut operands[..]) {
            (F::IsIri | F::IsBlank | F::IsLiteral | F::IsNumeric, [operand]) => {
                return terms::test_kind(function, operand, rows);
            }
            (F::Str | F::Lang | F::Datatype, _) => Form::Spelled,
            (F::Custom(name), _) if !name.as_str().starts_with(XSD) => Form::Spelled,
            _ => Form::Parsed,
        };
        let mut arguments = Vec::<Vector>::with_capacity(operands.len());
        let mut text = 0;
        for operand in operands {
            arguments.push(operand.evaluate(rows, form)?);
            text += arguments.last().map_or(0, |it| it.text.len());
            rows.allow(text / 2)?;
        }
        if let Some(values) = kernels::apply(function, &mut arguments, matcher, rows)? {
            return Ok(values);
        }
        let context = rows.context;
        // A macro, so that each family has a loop of its own to be inlined into.
        macro_rules! each_row {
            (|$values:ident, $meter:ident| $body:expr) => {{
                let $meter = &mut Meter::new(context);
                let mut results = Vector::default();
                let mut $values = SmallVec::<[Value<'_>; 4]>::new();
                for row in 0..rows.len() {
                    $values.clear();
                    for argument in &arguments {
                        let Some(value) = argument.get(row) else { break };
                        $values.push(if form == Form::Parsed { value.parsed() } else { value });
                    }
                    let $values = &$values[..];
                    $meter.spend(
                        1 + $values
                            .first()
                            .and_then(|it| it.lexical().ok())
                            .map_or(0, |text| text.len() / 8),
                    )?;
                    out.clear();
                    results.push(if $values.len() == arguments.len() {
                        settle($body)?
                    } else {
                        None
                    });
                    rows.allow(results.text.len())?;
                }
                results
            }};
        }
        Ok(match &*function {
            F::Rand => {
                let random = random.get_or_insert_with(|| Box::new(random_source()));
                let mut quick = fastrand::Rng::with_seed(random.random());
                Data::Doubles((0..rows.len()).map(|_| quick.f64()).collect()).into()
            }
            F::Uuid | F::StrUuid => {
                let random = random.get_or_insert_with(|| Box::new(random_source()));
                each_row!(|_values, meter| terms::uuid(function, random.random(), out, context))
            }
            F::Concat => each_row!(|values, meter| strings::concat(values, out, meter)),
            F::Str | F::Lang | F::Datatype => {
                each_row!(|values, meter| terms::part(function, values))
            }
            F::Regex => each_row!(|values, meter| matcher.regex(values, meter)),
            F::Replace => each_row!(|values, meter| matcher.replace(values, out, meter)),
            F::Abs | F::Ceil | F::Floor | F::Round => {
                each_row!(|values, meter| numbers::call(function, values))
            }
            F::Year
            | F::Month
            | F::Day
            | F::Hours
            | F::Minutes
            | F::Seconds
            | F::Timezone
            | F::Tz
            | F::Now => {
                each_row!(|values, meter| dates::call(function, values, out, context))
            }
            F::Md5 | F::Sha1 | F::Sha256 | F::Sha384 | F::Sha512 => {
                each_row!(|values, meter| hashes::call(function, values, out, meter))
            }
            F::Iri | F::BNode | F::StrDt | F::StrLang => {
                each_row!(|values, meter| terms::make(function, values, labels, out, context))
            }
            F::Custom(name) if form == Form::Spelled => {
                each_row!(|values, meter| terms::custom(name, values, out, context))
            }
            F::Custom(datatype) => {
                let cast = Cast::to(datatype.as_str());
                each_row!(|values, meter| match (cast, values) {
                    (Some(cast), &[value]) => {
                        let room = CAST_ROOM + 2 * value.lexical().map_or(0, str::len);
                        cast.apply(value, out.room(room, context)?).map_err(Fault::from)
                    }
                    _ => Err(Fault::Type),
                })
            }
            _ => each_row!(|values, meter| strings::call(function, values, out, context)),
        })
    }
}
