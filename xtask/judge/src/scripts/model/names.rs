//! The calls that take a name or a path.

use super::state::{Allowed, Descriptor, Model, Taken};
use super::tree::{Kind, Node, Place, ROOT};
use crate::scripts::script::{Argument, Step};

const NAME_LIMIT: usize = 14;
/// A file of this size fits on any test's disk, and one of the larger size on none.
const SURE_TO_FIT: usize = 128 << 10;
const TOO_LARGE: usize = 64 << 20;

impl Model<'_> {
    /// `create` and `mkdir`.
    pub(super) fn make<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let Some(place) = self.place(step) else { return self.refuse(step, 0) };
        let size = self.number(step, 1) as u32 as usize;
        let (allowed, reason): (&[_], _) = match (place.parent, place.node) {
            (_, Some(_)) => (&[0], "that name is taken"),
            (None, _) => (&[0], "the directories on the way are not all there"),
            _ if place.is_doubtful || place.name.len() > NAME_LIMIT || size > SURE_TO_FIT => {
                (&[0, 1], "")
            }
            _ => (&[1], "the name is free and there is room"),
        };
        let has_made = self.expect(step, Allowed::OneOf(allowed), reason)?;
        if let Some(parent) = place.parent.filter(|_| has_made == 1) {
            let file = || Kind::File((size < TOO_LARGE).then(|| vec![0; size]));
            let kind = if step.verb == "mkdir" { Kind::directory(parent) } else { file() };
            self.tree.add(parent, &place.name, kind);
        }
        Ok(has_made)
    }

    pub(super) fn remove<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let Some(place) = self.place(step) else { return self.refuse(step, 0) };
        let (allowed, reason): (&[_], _) = match place.node.map(|node| (node, self.tree.kind(node)))
        {
            None => (&[0], "nothing has that name"),
            Some((ROOT, _)) => (&[0], "the root cannot be removed"),
            Some((_, Kind::Directory { names, .. })) if !names.is_empty() => {
                (&[0], "the directory is not empty")
            }
            Some((node, Kind::Directory { .. }))
                if self.is_in_use(node) || place.parent.is_none() =>
            {
                (&[1, 0], "")
            }
            _ if place.is_doubtful => (&[0, 1], ""),
            Some((_, Kind::File(_))) => {
                (&[1], "the file is there, and may be removed even if it is open")
            }
            _ => (&[1], "the directory is empty, and nobody has it open or works in it"),
        };
        let has_removed = self.expect(step, Allowed::OneOf(allowed), reason)?;
        place.node.filter(|_| has_removed == 1).inspect(|&node| self.tree.remove(node));
        Ok(has_removed)
    }

    /// `open`, `chdir` and `survey`.
    pub(super) fn look_up<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let error = if step.verb == "chdir" { 0 } else { -1 };
        let Some(place) = self.place(step) else { return self.refuse(step, error) };
        let Some(node) = place.node else {
            let (here, reason) = (self.current().directory, "nothing has that name");
            let is_lost = matches!(self.tree.kind(here), Kind::Directory { is_removed: true, .. });
            return match step.verb == "chdir" && is_lost {
                // The assignment rules out opening things in a removed directory, but not leaving it.
                true => self.leave(step, here),
                false => self.expect(step, Allowed::OneOf(&[error]), reason),
            };
        };
        let or_error = |value| if place.is_doubtful { vec![value, error] } else { vec![value] };
        let reason = "that is what the calls so far have left there";
        match (step.verb, self.tree.kind(node)) {
            ("chdir", Kind::File(_)) => self.expect(step, Allowed::OneOf(&[0]), "that is a file"),
            ("chdir", _) => {
                let has_changed =
                    self.expect(step, Allowed::OneOf(&or_error(1)), "the directory is there")?;
                if has_changed == 1 {
                    self.current().directory = node;
                }
                Ok(has_changed)
            }
            ("survey", Kind::File(None)) => self.expect(step, Allowed::Any, ""),
            ("survey", Kind::File(Some(bytes))) => {
                self.expect(step, Allowed::OneOf(&or_error(bytes.len() as i32)), reason)
            }
            ("survey", Kind::Directory { names, .. }) => {
                self.expect(step, Allowed::OneOf(&or_error(-2 - names.len() as i32)), reason)
            }
            _ => self.open(step, node, place.is_doubtful),
        }
    }

    /// Follows a path from a removed directory as if it were still there, if the kernel has.
    fn leave<'a>(&mut self, step: &'a Step, here: Node) -> Taken<'a> {
        self.tree.set_removed(here, false);
        let node = self
            .place(step)
            .and_then(|place| place.node)
            .filter(|&node| self.tree.is_directory(node));
        self.tree.set_removed(here, true);
        let allowed: &[_] = if node.is_some() { &[0, 1] } else { &[0] };
        let has_left = self.expect(step, Allowed::OneOf(allowed), "nothing has that name")?;
        self.current().directory = node.filter(|_| has_left == 1).unwrap_or(here);
        Ok(has_left)
    }

    fn open<'a>(&mut self, step: &'a Step, node: Node, may_fail: bool) -> Taken<'a> {
        let in_use: Vec<_> = self.current().descriptors.keys().copied().collect();
        let is_right =
            |number| (number >= 2 && !in_use.contains(&number)) || (may_fail && number == -1);
        let allowed = Allowed::Such(&is_right, 1 + step.id, "a new descriptor of 2 or more");
        let number = self.expect(step, allowed, "something has that name")?;
        if number != -1 {
            self.current().descriptors.insert(number, Descriptor { node, position: 0 });
        }
        Ok(number)
    }

    /// `None` if the argument is a bad pointer or the empty string.
    fn place(&mut self, step: &Step) -> Option<Place> {
        let Argument::Text(path, _) = step.arguments.first()? else { return None };
        let start = self.current().directory;
        (!path.is_empty()).then(|| self.tree.follow(start, path))
    }

    fn refuse<'a>(&mut self, step: &'a Step, error: i32) -> Taken<'a> {
        self.expect_or_end(step, Allowed::OneOf(&[error]), "that is not a name")
    }

    fn is_in_use(&self, node: Node) -> bool {
        self.processes.iter().any(|process| {
            process.directory == node || process.descriptors.values().any(|open| open.node == node)
        })
    }
}
