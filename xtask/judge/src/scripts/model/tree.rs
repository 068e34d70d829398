//! The files and directories that should be on the disk.

use std::collections::BTreeMap;

/// An index among the tree's nodes, which stay when they lose their names.
pub(super) type Node = usize;

pub(super) const ROOT: Node = 0;

pub(super) struct Tree(Vec<Kind>);

pub(super) enum Kind {
    /// `None` once a call has left its contents up to the kernel.
    File(Option<Vec<u8>>),
    Directory {
        parent: Node,
        names: BTreeMap<String, Node>,
        is_removed: bool,
    },
}

/// Where a path leads.
pub(super) struct Place {
    /// The directory that has its last name, or would have. `None` if the way there is broken.
    pub parent: Option<Node>,
    pub name: String,
    pub node: Option<Node>,
    /// Whether the assignment also lets a kernel refuse the path.
    pub is_doubtful: bool,
}

impl Tree {
    pub fn with_program(name: &str) -> Self {
        let mut tree = Self(vec![Kind::directory(ROOT)]);
        tree.add(ROOT, name, Kind::File(None));
        tree
    }

    pub fn kind(&self, node: Node) -> &Kind {
        &self.0[node]
    }

    /// `None` for a directory, and for a file whose contents are not known.
    pub fn bytes(&mut self, node: Node) -> Option<&mut Vec<u8>> {
        if let Kind::File(bytes) = &mut self.0[node] { bytes.as_mut() } else { None }
    }

    pub fn forget_contents(&mut self, node: Node) {
        if let Kind::File(bytes) = &mut self.0[node] {
            *bytes = None;
        }
    }

    pub fn is_directory(&self, node: Node) -> bool {
        matches!(self.0[node], Kind::Directory { .. })
    }

    pub fn add(&mut self, parent: Node, name: &str, kind: Kind) {
        let node = self.0.len();
        self.0.push(kind);
        if let Kind::Directory { names, .. } = &mut self.0[parent] {
            names.insert(name.into(), node);
        }
    }

    pub fn remove(&mut self, node: Node) {
        for kind in &mut self.0 {
            if let Kind::Directory { names, .. } = kind {
                names.retain(|_, other| *other != node);
            }
        }
        self.set_removed(node, true);
    }

    pub fn set_removed(&mut self, node: Node, value: bool) {
        if let Kind::Directory { is_removed, .. } = &mut self.0[node] {
            *is_removed = value;
        }
    }

    pub fn follow(&self, start: Node, path: &str) -> Place {
        let start = if path.starts_with('/') { ROOT } else { start };
        let is_doubtful = path.ends_with('/') && path != "/";
        let mut place = Place { parent: None, name: String::new(), node: Some(start), is_doubtful };
        // Where it was before each name. Some kernels take `missing/..` and `file/.` by their letters alone.
        let mut before = Vec::new();
        for name in path.split('/').filter(|name| !name.is_empty()) {
            let here = place.node;
            (place.parent, place.node) = match (here.map(|node| &self.0[node]), name) {
                (Some(Kind::Directory { is_removed: true, .. }), _) => (None, None),
                (Some(Kind::Directory { .. }), ".") => (None, here),
                (Some(Kind::Directory { parent, .. }), "..") => (None, Some(*parent)),
                (Some(Kind::Directory { names, .. }), _) => (here, names.get(name).copied()),
                (_, "." | "..") => {
                    place.is_doubtful = true;
                    (None, if name == "." { here } else { before.last().copied().flatten() })
                }
                _ => (None, None),
            };
            match name {
                "." => {}
                ".." => drop(before.pop()),
                _ => before.push(here),
            }
            place.name = name.into();
        }
        place.node = place.node.filter(|_| !path.is_empty());
        place
    }
}

impl Kind {
    pub fn directory(parent: Node) -> Self {
        Self::Directory { parent, names: BTreeMap::new(), is_removed: false }
    }
}
