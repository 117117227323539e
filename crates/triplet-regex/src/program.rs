//! A pattern as instructions for the backtracker. Repeats have counters and are not written out,
//! so a program is in proportion to its pattern's text.

use regex_automata::util::look::Look;
use regex_syntax::hir::ClassUnicode;

use crate::tree::{Node, Quantifier, Tree};

pub(crate) struct Program {
    pub(crate) instructions: Vec<Instruction>,
    /// Group `n` starts at register `2n` and ends at `2n + 1`. The loops' registers follow.
    pub(crate) registers: usize,
    /// The groups that a back-reference names.
    pub(crate) referenced: Vec<usize>,
    /// For each loop, the register that counts its rounds. The next holds where the round began.
    pub(crate) counters: Vec<usize>,
}

pub(crate) enum Instruction {
    Char(char),
    Class(ClassUnicode),
    Assert(Look),
    /// Goes on, and on failure goes to this instruction.
    Split(usize),
    Jump(usize),
    /// Puts the position in this register.
    Save(usize),
    BackReference {
        group: usize,
        ignores_case: bool,
    },
    /// Chooses between another round, which follows, and `exit`.
    Loop {
        counter: usize,
        quantifier: Quantifier,
        exit: usize,
    },
    /// Ends a round of the loop at `head`, and is followed by that loop's `Exit`.
    Again {
        counter: usize,
        quantifier: Quantifier,
        head: usize,
    },
    /// Clears a loop's registers.
    Exit {
        counter: usize,
    },
    Match,
}

impl Program {
    pub(crate) fn of(tree: &Tree) -> Self {
        let mut program = Self {
            instructions: Vec::new(),
            registers: 2 * (tree.outline.groups + 1),
            referenced: Vec::new(),
            counters: Vec::new(),
        };
        program.capture(&tree.root, 0);
        program.push(Instruction::Match);
        program.referenced.sort_unstable();
        program.referenced.dedup();
        program
    }

    fn push(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    /// The place of an instruction whose target is not known yet.
    fn reserve(&mut self) -> usize {
        self.push(Instruction::Match);
        self.instructions.len() - 1
    }

    fn capture(&mut self, node: &Node, group: usize) {
        self.push(Instruction::Save(2 * group));
        self.emit(node);
        self.push(Instruction::Save(2 * group + 1));
    }

    fn emit(&mut self, node: &Node) {
        match node {
            Node::Char(c) => self.push(Instruction::Char(*c)),
            Node::Class(class) => self.push(Instruction::Class(class.clone())),
            Node::Assertion(look) => self.push(Instruction::Assert(*look)),
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.emit(node)),
            Node::Alternation(nodes) => self.alternation(nodes),
            Node::Repeat(node, quantifier) => self.repeat(node, *quantifier),
            Node::Group(node, group) => self.capture(node, *group),
            &Node::BackReference { group, ignores_case } => {
                self.referenced.push(group);
                self.push(Instruction::BackReference { group, ignores_case });
            }
        }
    }

    fn alternation(&mut self, branches: &[Node]) {
        let Some((last, others)) = branches.split_last() else { return };
        let mut jumps = Vec::new();
        for branch in others {
            let split = self.reserve();
            self.emit(branch);
            jumps.push(self.reserve());
            self.instructions[split] = Instruction::Split(self.instructions.len());
        }
        self.emit(last);
        for jump in jumps {
            self.instructions[jump] = Instruction::Jump(self.instructions.len());
        }
    }

    fn repeat(&mut self, node: &Node, quantifier: Quantifier) {
        let counter = self.registers;
        self.registers += 2;
        self.counters.push(counter);
        let head = self.reserve();
        // Only a round that can be empty needs to know where it began.
        if may_be_empty(node) {
            self.push(Instruction::Save(counter + 1));
        }
        self.emit(node);
        self.push(Instruction::Again { counter, quantifier, head });
        let exit = self.instructions.len();
        self.push(Instruction::Exit { counter });
        self.instructions[head] = Instruction::Loop { counter, quantifier, exit };
    }
}

fn may_be_empty(node: &Node) -> bool {
    match node {
        Node::Char(_) | Node::Class(_) => false,
        Node::Assertion(_) | Node::BackReference { .. } => true,
        Node::Sequence(nodes) => nodes.iter().all(may_be_empty),
        Node::Alternation(nodes) => nodes.iter().any(may_be_empty),
        Node::Repeat(node, quantifier) => quantifier.min == 0 || may_be_empty(node),
        Node::Group(node, _) => may_be_empty(node),
    }
}
