//! Runs a goal depth first, with its goals and choice points on the heap.

use std::{iter, mem};

use super::substitution::Substitution;
use crate::builtins::{
    Builtin, CALL_COST, Outcome, RecordBuiltin, RecordOutcome, entry_cost, list_cost,
};
use crate::deferred_drop::return_after_drop;
use crate::engine::{Engine, Mark};
use crate::error::{Error, ErrorKind, Expected, Result};
use crate::term::{Atom, Term};

/// An index into `Solver::tasks`, or `None` when nothing is left to do.
type Next = Option<usize>;

#[derive(Clone)]
enum Task {
    Call {
        goal: Term,
        module: Atom,
    },
    /// The goal of a `\+` succeeded: keep only this many choice points, and fail.
    CutAndFail {
        choice_count: usize,
    },
}

struct ChoicePoint {
    binding_mark: usize,
    reference_mark: Mark,
    task_count: usize,
    next: Next,
    /// Arguments, and the rows still to unify them with. A `\+` has one empty row.
    args: Vec<Term>,
    rows: Box<dyn Iterator<Item = Row>>,
}

/// The terms to unify a choice point's arguments with, and the query cost of trying them.
type Row = (Vec<Term>, usize);

pub(super) struct Solver<'a> {
    engine: &'a mut Engine,
    bindings: Substitution,
    tasks: Vec<(Task, Next)>,
    choices: Vec<ChoicePoint>,
    next: Next,
}

impl<'a> Solver<'a> {
    /// Returns the bindings of the first solution of `goal`.
    pub(super) fn solve(engine: &'a mut Engine, goal: Term) -> Result<Option<Substitution>> {
        let (bindings, tasks, choices) = Default::default();
        let mut solver = Self { engine, bindings, tasks, choices, next: None };
        let solution =
            solver.run(goal).map(|is_solved| is_solved.then(|| mem::take(&mut solver.bindings)));
        return_after_drop(solution, solver)
    }

    fn run(&mut self, goal: Term) -> Result<bool> {
        self.push(Task::Call { goal, module: self.engine.module().clone() });
        while let Some(index) = self.next {
            let task;
            (task, self.next) = self.tasks[index].clone();
            let succeeded = match task {
                Task::Call { goal, module } => self.call(&goal, module)?,
                Task::CutAndFail { choice_count } => {
                    self.choices.truncate(choice_count);
                    false
                }
            };
            if !succeeded && !self.backtrack()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn push(&mut self, task: Task) {
        self.tasks.push((task, self.next));
        self.next = Some(self.tasks.len() - 1);
    }

    fn push_call(&mut self, goal: &Term, module: Atom) {
        self.push(Task::Call { goal: goal.clone(), module });
    }

    fn push_choice(&mut self, args: Vec<Term>, rows: impl Iterator<Item = Row> + 'static) {
        self.choices.push(ChoicePoint {
            binding_mark: self.bindings.mark(),
            reference_mark: self.engine.mark(),
            task_count: self.tasks.len(),
            next: self.next,
            args,
            rows: Box::new(rows),
        });
    }

    fn call(&mut self, goal: &Term, module: Atom) -> Result<bool> {
        self.bindings.budget.charge(CALL_COST)?;
        let goal = self.bindings.resolve_top(goal)?;
        let (name, args) =
            goal.functor().ok_or_else(|| Error::expected(Expected::Callable, "a goal", &goal))?;
        match (name.as_str(), args) {
            ("true", []) => {}
            ("fail", []) => return Ok(false),
            ("=", [left, right]) => return self.bindings.unify(left, right),
            (",", [first, rest]) => {
                self.push_call(rest, module.clone());
                self.push_call(first, module);
            }
            ("\\+", [goal]) => {
                let choice_count = self.choices.len();
                self.push_choice(Vec::new(), iter::once((Vec::new(), 0)));
                self.push(Task::CutAndFail { choice_count });
                self.push_call(goal, module);
            }
            ("@", [goal, module]) => {
                let module = self.bindings.resolve_top(module)?;
                let name = module
                    .as_atom()
                    .ok_or_else(|| Error::expected(Expected::Atom, "a module", &module))?;
                self.push_call(goal, name.clone());
            }
            _ => return self.call_builtin(name, args, module),
        }
        Ok(true)
    }

    fn call_builtin(&mut self, name: &Atom, args: &[Term], module: Atom) -> Result<bool> {
        self.engine.set_module(module);
        let Some(builtin) = Builtin::find(name.as_str(), args.len()) else {
            return self.call_record_builtin(name, args);
        };
        let args = self.resolve_all(args)?;
        self.bindings.budget.charge((builtin.cost_before)(&args))?;
        let outcome = builtin.call(self.engine, &args)?;
        if let Outcome::Unify(_, value) = &outcome {
            self.bindings.budget.charge((builtin.cost_after)(&args, value))?;
        }
        self.apply_outcome(outcome, args)
    }

    fn call_record_builtin(&mut self, name: &Atom, args: &[Term]) -> Result<bool> {
        let builtin = RecordBuiltin::find(name.as_str(), args.len())
            .ok_or_else(|| unknown_goal_error(name, args))?;
        let mut args = self.resolve_all(args)?;
        let (mut has_tried, mut error) = (false, None);
        let outcome = builtin.call(self.engine, &args, &mut |entry| {
            has_tried = true;
            let charged = self.bindings.budget.charge(entry_cost(entry));
            let unifies = charged.and_then(|()| self.bindings.could_unify(&args[1], entry));
            unifies.map_err(|cause| error = Some(cause)).ok()
        });
        match error.map_or(outcome, Err)? {
            RecordOutcome::Entries(entries) => {
                let rows = entries.map(|entry| {
                    let term = entry.term();
                    let cost = entry_cost(&term);
                    (vec![term, entry.into()], cost)
                });
                self.push_choice(args.split_off(1), rows);
                Ok(false)
            }
            // The trial unification was charged, and exceeding the budget now would lose the entry.
            RecordOutcome::Plain(removed) if has_tried => {
                let budget = mem::take(&mut self.bindings.budget);
                let unified = self.apply_outcome(removed, args);
                self.bindings.budget = budget;
                unified
            }
            RecordOutcome::Plain(outcome) => {
                if let Outcome::Unify(_, value) = &outcome {
                    self.bindings.budget.charge(list_cost(value))?;
                }
                self.apply_outcome(outcome, args)
            }
        }
    }

    fn resolve_all(&mut self, args: &[Term]) -> Result<Vec<Term>> {
        args.iter().map(|arg| self.bindings.resolve(arg)).collect()
    }

    fn apply_outcome(&mut self, outcome: Outcome, args: Vec<Term>) -> Result<bool> {
        match outcome {
            Outcome::Fail => Ok(false),
            Outcome::Succeed => Ok(true),
            Outcome::Unify(position, value) => self.bindings.unify(&args[position], &value),
            Outcome::Solutions(rows) => {
                self.bindings.budget.charge(rows.len() * CALL_COST)?;
                self.push_choice(args, rows.into_iter().map(|row| (row, 0)));
                Ok(false)
            }
        }
    }

    /// Resumes at the next alternative. Returns `false` if there is none.
    fn backtrack(&mut self) -> Result<bool> {
        'choices: while let Some(choice) = self.choices.last_mut() {
            let Some((row, cost)) = choice.rows.next() else {
                self.choices.pop();
                continue;
            };
            self.bindings.budget.charge(cost)?;
            self.bindings.undo(choice.binding_mark);
            self.engine.undo(choice.reference_mark);
            self.tasks.truncate(choice.task_count);
            self.next = choice.next;
            for (arg, value) in choice.args.iter().zip(&row) {
                if !self.bindings.unify(arg, value)? {
                    continue 'choices;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }
}

fn unknown_goal_error(name: &Atom, args: &[Term]) -> Error {
    let culprit = Term::indicator(name, args.len());
    let all = Builtin::all().map(|builtin| (builtin.name(), builtin.arity()));
    let all = all.chain(RecordBuiltin::all().map(|builtin| (builtin.name(), builtin.arity())));
    let other_arities = all.filter(|&(known, _)| known == name.as_str());
    let hint: String = other_arities.map(|(name, arity)| format!("; {name}/{arity} is")).collect();
    let message = format!("{} is not a built-in{hint}", culprit.to_truncated_string());
    Error::new(ErrorKind::UnknownGoal, culprit, message)
}
