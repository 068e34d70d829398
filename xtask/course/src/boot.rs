//! One boot of a kernel: its command line, its disks, and the files that go in and come out.

use emulator::Simulator;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Boot {
    /// The kernel's flags, and then its actions.
    pub command_line: Vec<String>,
    /// In guest seconds.
    pub budget: u32,
    /// Where these three are `None`, the kind of kernel decides.
    pub memory_mib: Option<u32>,
    pub mips: Option<u32>,
    /// The emulator that the test was written for.
    pub simulator: Option<Simulator>,
    /// Each is a partition or a whole disk, as the kernel expects.
    pub spaces: Vec<(Role, Space)>,
    /// Files with partitions of their own. They keep what the kernel writes.
    pub disks: Vec<String>,
    /// Files that are copied in before the actions, and out after them.
    pub puts: Vec<Transfer>,
    pub gets: Vec<Transfer>,
    /// What is typed at the keyboard.
    pub keys: String,
    /// Whether a person types, and reads the output as it comes.
    pub is_interactive: bool,
    /// The file that gets the file system's space, as the kernel leaves it.
    pub saved_disk: Option<String>,
    /// The file that gets the whole of the disk that it starts from.
    pub saved_boot_disk: Option<String>,
    /// Whether its file system may have older copies of the files that are put on it.
    pub replaces_files: bool,
    /// The file that gets the output.
    pub log: Option<String>,
}

/// What the kernel uses some disk space for. Pintos numbers its disks and partitions in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Filesys = 1,
    Scratch = 2,
    Swap = 3,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Space {
    /// This many bytes.
    Zeros(u64),
    File(String),
    /// A copy of the partition that has this role on the disk in a file.
    PartitionOf(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    pub host: String,
    pub guest: String,
}

impl Boot {
    /// The budget of a boot that lasts for as long as a person likes.
    pub const UNLIMITED: u32 = 366 * 24 * 3600;

    pub fn space(&self, role: Role) -> Option<&Space> {
        self.spaces.iter().find(|(other, _)| *other == role).map(|(_, space)| space)
    }

    /// Starts with the file system that is in `file`, and does not format it.
    pub fn start_from(&mut self, file: &str) {
        self.spaces.retain(|(role, _)| *role != Role::Filesys);
        self.spaces.insert(0, (Role::Filesys, Space::File(file.into())));
        self.command_line.retain(|word| word != "-f");
    }

    pub fn has_disks(&self) -> bool {
        !(self.spaces.is_empty()
            && self.disks.is_empty()
            && self.puts.is_empty()
            && self.gets.is_empty())
    }

    pub fn flags_and_actions(&self) -> (&[String], &[String]) {
        let flags = self.command_line.iter().take_while(|word| word.starts_with('-'));
        self.command_line.split_at(flags.count())
    }

    /// The kernel's flags, but for those that every boot of its project has.
    pub fn flags(&self) -> Vec<String> {
        let is_flag =
            |word: &&String| word.starts_with('-') && !["-q", "-f"].contains(&word.as_str());
        self.command_line.iter().filter(is_flag).cloned().collect()
    }

    /// The program or test that the last action runs.
    pub fn subject(&self) -> &str {
        self.command_line.last().and_then(|word| word.split_whitespace().next()).unwrap_or_default()
    }
}
