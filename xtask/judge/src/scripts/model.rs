//! What the assignments allow each call to give, whatever the kernel's design.
//!
//! The model follows a script and its reports together. Where the kernel has a choice, the report shows which it took.

mod files;
mod mappings;
mod memory;
mod names;
mod state;
mod tree;

use super::compile;
use super::reports::{Finding, Reports};
use super::script::{Script, Step};
use state::{Allowed, Model, Process, Stop, Taken};
use tree::Node;

pub(super) use state::Rules;

const KNOWN_VERBS: &str = "child start wait exit reboot create remove open survey chdir mkdir isdir \
                           filesize read write seek tell close mmap munmap fill sum";

/// Fails unless the model can judge a script that somebody has typed.
pub(super) fn require_known(script: &Script) -> Result<(), String> {
    let is_known = |step: &&Step| {
        KNOWN_VERBS.split(' ').any(|verb| verb == step.verb) && step.outcomes.is_none()
    };
    let unknown = script.all_steps().into_iter().find(|step| !is_known(step));
    unknown.map_or(Ok(()), |step| {
        Err(format!("the model cannot judge `{}`; it knows {KNOWN_VERBS}", step.words))
    })
}

pub(super) fn check<'a>(
    mut boots: impl Iterator<Item = &'a [Step]>,
    rules: Rules,
    reports: &Reports,
) -> Option<Finding<'a>> {
    let mut model = Model::new(rules, Some(reports));
    boots.find_map(|steps| model.process(steps, tree::ROOT).err())
}

/// Whether every step would be taken and would succeed, in the most usual kind of kernel.
/// `None` if one of them may end the process.
pub(super) fn all_succeed(steps: &[Step], rules: Rules) -> Option<bool> {
    let mut model = Model::new(rules, None);
    model.process(steps, tree::ROOT).ok().map(|_| !model.has_had_error)
}

impl Model<'_> {
    /// Returns its status.
    fn process<'a>(&mut self, steps: &'a [Step], directory: Node) -> Result<i32, Finding<'a>> {
        self.processes.push(Process::new(directory, self.rules));
        let stop = steps.iter().try_for_each(|step| self.step(step));
        let ended = self.processes.pop().expect("it has been pushed");
        ended.memory.unmap_all(&mut self.tree);
        match stop {
            Ok(()) => Ok(0),
            Err(Stop::Ended(status)) => Ok(status),
            Err(Stop::Wrong(finding)) => Err(finding),
        }
    }

    fn step<'a>(&mut self, step: &'a Step) -> Taken<'a, ()> {
        let variable = step.variable(0).filter(|name| compile::constant(name, 0).is_none());
        if variable.is_some() && self.number(step, 0) == -1 && step.block.is_none() {
            // Closing what is not open is how a script makes sure that a variable is free.
            self.has_had_error |= step.verb != "close";
            return Ok(());
        }
        let value = match step.verb {
            "child" | "start" | "wait" => self.child(step)?,
            "exit" => return Err(Stop::Ended(self.number(step, 0))),
            "create" | "mkdir" => self.make(step)?,
            "remove" => self.remove(step)?,
            "open" | "chdir" | "survey" => self.look_up(step)?,
            "mmap" => self.map(step)?,
            "munmap" | "fill" | "sum" => self.use_memory(step)?,
            _ => self.use_descriptor(step)?,
        };
        let variables = &mut self.current().variables;
        if let (Some(name), "close" | "munmap" | "wait") = (variable, step.verb) {
            variables.remove(name);
        }
        variables.extend(step.target.clone().map(|name| (name, value)));
        Ok(())
    }

    /// A child that runs beside others has files of its own, so it makes no difference when its steps fall.
    fn child<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        if step.verb == "wait" {
            let id = self.number(step, 0);
            return match self.current().children.remove(&id) {
                Some(status) => {
                    self.expect(step, Allowed::OneOf(&[status]), "`wait` gives the child's status")
                }
                None => self.expect_or_end(step, Allowed::OneOf(&[-1]), "that is not a child"),
            };
        }
        let (directory, reported) =
            (self.current().directory, self.reports.and_then(|reports| reports.of(step)));
        let has_started = !matches!(
            (step.verb, reported),
            ("start", Some(-1)) | ("child", Some(compile::NOT_STARTED))
        );
        let status = if has_started {
            self.process(step.inner(), directory).map_err(Stop::Wrong)?
        } else {
            0
        };
        if step.verb == "child" {
            return self.expect(
                step,
                Allowed::OneOf(&[status]),
                "`wait` gives the child's status, or -1 if it was killed",
            );
        }
        let taken: Vec<_> = self.current().children.keys().copied().chain([-1]).collect();
        let is_new = |id| !taken.contains(&id);
        let id = self.expect(
            step,
            Allowed::Such(&is_new, step.id, "an id of its own"),
            "the program is there",
        )?;
        self.current().children.insert(id, status);
        Ok(id)
    }
}
