//! `SERVICE`: the join of the input's rows with what an endpoint answers about them.

mod answer;
mod call;
mod requests;

use std::sync::Arc;

use hashbrown::HashMap;
use oxrdf::Term;
use triplet_dictionary::Id;
use triplet_planner::{Plan, Service};

use self::answer::Answer;
use self::requests::{Request, requests};
use crate::context::Context;
use crate::pipeline::{Pipeline, Stream};
use crate::{Batch, EngineError, Result, ServiceHandler, TermReader};

/// Rows are gathered up to this many before any is sent, so that requests are full.
const CHUNK_ROWS: usize = 2048;

/// Where each variable stands in the input and in an answer.
struct Layout {
    service: Arc<Service>,
    /// The service's variables that are asked for. They are an answer's columns.
    selected: Vec<usize>,
    /// The input's column that names the endpoint.
    endpoint: Option<usize>,
    /// The columns of the input and of an answer that have the same variable.
    shared: Vec<(usize, usize)>,
    /// For each column of the output, its column in the input and in an answer.
    output: Vec<(Option<usize>, Option<usize>)>,
}

/// A request whose answer is being joined with its rows.
struct Pairing {
    request: Request,
    answer: Arc<Answer>,
    /// The next of the request's rows, and the next of that row's matches.
    next: (usize, usize),
}

struct Caller {
    input: Option<Box<dyn Stream>>,
    chunk: Batch,
    waiting: std::vec::IntoIter<Request>,
    pairing: Option<Pairing>,
    /// The answers to requests without keys, which serve every chunk, by endpoint.
    whole: HashMap<Option<Term>, Arc<Answer>>,
    layout: Layout,
    handler: ServiceHandler,
    reader: TermReader,
    context: Arc<Context>,
}

pub(crate) fn service(
    rows: Pipeline,
    plan: &Plan,
    service: &Arc<Service>,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let handler = context.settings.service.clone().ok_or(EngineError::NoServiceHandler)?;
    let input = &plan.inputs[0];
    let var = |place: usize| service.vars[place].var;
    let is_read = |&it: &usize| plan.place(var(it)).or(input.place(var(it))).is_some();
    let selected: Vec<usize> = (0..service.vars.len()).filter(is_read).collect();
    let column = |wanted| selected.iter().position(|&place| var(place) == wanted);
    let layout = Layout {
        service: Arc::clone(service),
        endpoint: service.endpoint.var().and_then(|var| input.place(var)),
        shared: input.vars().enumerate().filter_map(|(at, it)| Some((at, column(it)?))).collect(),
        output: plan.vars().map(|var| (input.place(var), column(var))).collect(),
        selected,
    };
    let caller = Caller {
        input: Some(rows.gather()?),
        chunk: Batch::default(),
        waiting: Vec::new().into_iter(),
        pairing: None,
        whole: HashMap::new(),
        layout,
        handler,
        reader: TermReader::new(Arc::clone(context)),
        context: Arc::clone(context),
    };
    Ok(Pipeline::of_stream(Box::new(caller), context))
}

impl Caller {
    fn gather(&mut self) -> Result<()> {
        let mut batch = Batch::default();
        self.chunk.truncate(0);
        while let Some(input) = self.input.as_mut().filter(|_| self.chunk.len < CHUNK_ROWS) {
            match input.next(&mut batch)? {
                true => self.chunk.append(&batch, 0..batch.len),
                false => self.input = None,
            }
        }
        self.waiting = requests(&self.chunk, &self.layout, &mut self.reader)?.into_iter();
        Ok(())
    }

    fn answer(&mut self, request: &Request) -> Result<Arc<Answer>> {
        let is_whole = request.keys.is_empty();
        if let Some(answer) = self.whole.get(&request.endpoint).filter(|_| is_whole) {
            return Ok(Arc::clone(answer));
        }
        let answer = Arc::new(Answer::fetch(request, &self.layout, &self.handler, &self.context)?);
        if is_whole {
            self.whole.insert(request.endpoint.clone(), Arc::clone(&answer));
        }
        Ok(answer)
    }
}

impl Pairing {
    /// Tries up to `effort` pairs of rows, and says whether any are left.
    fn advance(&mut self, chunk: &Batch, layout: &Layout, effort: usize, out: &mut Batch) -> bool {
        for _ in 0..effort {
            let Some((row, key)) = self.request.rows.get(self.next.0) else { return false };
            let Some(&found) = self.answer.matches(key).get(self.next.1) else {
                self.next = (self.next.0 + 1, 0);
                continue;
            };
            self.next.1 += 1;
            let ours = |at: usize| Some(chunk.columns[at][*row]).filter(|id| !id.is_none());
            let theirs = |at: usize| self.answer.rows.columns[at][found];
            let agree = |&(a, b): &(usize, usize)| {
                theirs(b).is_none() || ours(a).is_none_or(|id| id == theirs(b))
            };
            if layout.shared.iter().all(agree) {
                for (column, (a, b)) in out.columns.iter_mut().zip(&layout.output) {
                    column.push(a.and_then(ours).or(b.map(theirs)).unwrap_or(Id::NONE));
                }
                out.len += 1;
            }
        }
        true
    }
}

impl Stream for Caller {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.layout.output.len());
        while out.len == 0 {
            self.context.check()?;
            if let Some(pairing) = &mut self.pairing {
                if !pairing.advance(&self.chunk, &self.layout, self.context.batch_rows(), out) {
                    self.pairing = None;
                }
            } else if let Some(request) = self.waiting.next() {
                let answer = self.answer(&request)?;
                self.pairing = Some(Pairing { request, answer, next: (0, 0) });
            } else if self.input.is_some() {
                self.gather()?;
            } else {
                return Ok(false);
            }
        }
        out.computed.extend(&self.chunk.computed);
        Ok(true)
    }
}
