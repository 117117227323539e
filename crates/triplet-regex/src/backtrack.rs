//! Runs a program by backtracking. A search that grows long memoizes the states that it has tried
//! (Davis, Servant and Lee, 2021), which makes most exponential searches polynomial.

use std::ops::Range;

use foldhash::HashSet;

use crate::classes;
use crate::error::Error;
use crate::program::{Instruction, Program};
use crate::tree::{Quantifier, holds};

/// A register that holds nothing. As a counter it means no rounds.
const UNSET: usize = usize::MAX;
const MOST_STEPS: usize = 200_000_000;
const MOST_FRAMES: usize = 4_000_000;
/// The memo starts afresh when its states have this many words.
const MOST_MEMO_WORDS: usize = 4 << 20;
const STEPS_PER_POLL: usize = 1 << 14;

enum Frame {
    Resume { pc: usize, at: usize },
    Restore { register: usize, value: usize },
}

/// The searches of one text, which share the limit on steps.
pub(crate) struct Backtracker<'a> {
    program: &'a Program,
    text: &'a str,
    should_stop: &'a dyn Fn() -> bool,
    registers: Vec<usize>,
    stack: Vec<Frame>,
    tried: HashSet<Vec<usize>>,
    steps: usize,
    next_poll: usize,
}

impl<'a> Backtracker<'a> {
    pub(crate) fn new(
        program: &'a Program,
        text: &'a str,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            program,
            text,
            should_stop,
            registers: vec![UNSET; program.registers],
            stack: Vec::new(),
            tried: HashSet::default(),
            steps: 0,
            next_poll: STEPS_PER_POLL,
        }
    }

    /// Looks for the first match that starts at `from` or later.
    pub(crate) fn find(&mut self, from: usize) -> Result<bool, Error> {
        self.registers.fill(UNSET);
        self.stack.clear();
        self.tried = HashSet::default();
        let text = self.text;
        let memoize_after = self.steps + 1024 + 64 * (text.len() - from);
        for start in (from..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            self.stack.push(Frame::Resume { pc: 0, at: start });
            while let Some(frame) = self.stack.pop() {
                match frame {
                    Frame::Restore { register, value } => self.registers[register] = value,
                    Frame::Resume { pc, at } => {
                        if self.run(pc, at, self.steps > memoize_after)? {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    pub(crate) fn group(&self, number: usize) -> Option<Range<usize>> {
        let end = self.registers[2 * number + 1];
        (end != UNSET).then(|| self.registers[2 * number]..end)
    }

    /// Follows the preferred choices until they match or fail, and stacks the others.
    fn run(&mut self, mut pc: usize, mut at: usize, memoizes: bool) -> Result<bool, Error> {
        loop {
            self.step()?;
            let instruction = &self.program.instructions[pc];
            let is_choice = matches!(instruction, Instruction::Split(_) | Instruction::Loop { .. });
            if memoizes && is_choice && !self.is_new(pc, at) {
                return Ok(false);
            }
            pc += 1;
            match *instruction {
                Instruction::Char(expected) => match self.text[at..].chars().next() {
                    Some(c) if c == expected => at += c.len_utf8(),
                    _ => return Ok(false),
                },
                Instruction::Class(ref class) => match self.text[at..].chars().next() {
                    Some(c) if classes::contains(class, c) => at += c.len_utf8(),
                    _ => return Ok(false),
                },
                Instruction::Assert(look) if holds(look, self.text, at) => {}
                Instruction::Assert(_) => return Ok(false),
                Instruction::Split(other) => self.stack.push(Frame::Resume { pc: other, at }),
                Instruction::Jump(target) => pc = target,
                Instruction::Save(register) => self.set(register, at),
                Instruction::BackReference { group, ignores_case } => {
                    let Some(end) = self.repeat_of(group, ignores_case, at) else {
                        return Ok(false);
                    };
                    at = end;
                }
                Instruction::Loop { counter, quantifier, exit } => {
                    pc = self.choose(self.rounds(counter), quantifier, pc, exit, at);
                }
                Instruction::Again { counter, quantifier, head } => {
                    let rounds = self.rounds(counter) + 1;
                    // After an empty round, as many more as are needed can be empty too.
                    if self.registers[counter + 1] != at {
                        // Without a maximum, all counts from the minimum up are one state.
                        self.set(counter, rounds.min(quantifier.max.unwrap_or(quantifier.min)));
                        pc = head;
                    }
                }
                Instruction::Exit { counter } => {
                    self.set(counter, UNSET);
                    self.set(counter + 1, UNSET);
                }
                Instruction::Match => return Ok(true),
            }
        }
    }

    fn step(&mut self) -> Result<(), Error> {
        self.steps += 1;
        if self.steps < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.steps + STEPS_PER_POLL;
        if (self.should_stop)() {
            Err(Error::Stopped)
        } else if self.steps > MOST_STEPS {
            Err(Error::Limit("200,000,000 steps of backtracking in one text"))
        } else if self.stack.len() > MOST_FRAMES {
            Err(Error::Limit("4,000,000 places to backtrack to"))
        } else {
            Ok(())
        }
    }

    fn set(&mut self, register: usize, value: usize) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if old != value {
            self.stack.push(Frame::Restore { register, value: old });
        }
    }

    fn rounds(&self, counter: usize) -> usize {
        Some(self.registers[counter]).filter(|&rounds| rounds != UNSET).unwrap_or(0)
    }

    /// Where a loop goes first: to its `body` or its `exit`.
    fn choose(
        &mut self,
        rounds: usize,
        quantifier: Quantifier,
        body: usize,
        exit: usize,
        at: usize,
    ) -> usize {
        if rounds < quantifier.min {
            return body;
        }
        if Some(rounds) == quantifier.max {
            return exit;
        }
        let (first, second) = if quantifier.is_greedy { (body, exit) } else { (exit, body) };
        self.stack.push(Frame::Resume { pc: second, at });
        first
    }

    /// Where the text of `group` ends if it comes again at `at`. A group that took no part is empty.
    fn repeat_of(&mut self, group: usize, ignores_case: bool, at: usize) -> Option<usize> {
        let mut rest = self.text[at..].chars();
        for expected in self.text[self.group(group).unwrap_or_default()].chars() {
            self.steps += 1;
            let c = rest.next()?;
            if c != expected && !(ignores_case && classes::are_case_variants(c, expected)) {
                return None;
            }
        }
        Some(self.text.len() - rest.as_str().len())
    }

    /// Records a state, which is all that the rest of the search depends on.
    fn is_new(&mut self, pc: usize, at: usize) -> bool {
        let mut state = vec![pc, at];
        for &group in &self.program.referenced {
            state.extend(&self.registers[2 * group..][..2]);
        }
        for &counter in &self.program.counters {
            state.extend([self.rounds(counter), usize::from(self.registers[counter + 1] == at)]);
        }
        self.steps += state.len();
        if self.tried.len() * state.len() > MOST_MEMO_WORDS {
            self.tried.clear();
        }
        self.tried.insert(state)
    }
}
