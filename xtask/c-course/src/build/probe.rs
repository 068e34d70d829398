//! Tries a compiler and a linker on a tiny file.

use std::path::Path;

use anyhow::Result;
use fs_err as fs;
use object::Object;

use host::files;
use host::process::{self, Finished};

use crate::dialect::Processor;

pub struct ToolProbe<'a> {
    pub folder: &'a Path,
    pub processor: &'a Processor,
}

impl ToolProbe<'_> {
    /// Leaves `probe.o` if it succeeds.
    pub fn makes_right_code(&self, cc: &str, flags: &str) -> Result<bool> {
        files::write(&self.folder.join("probe.c"), "int probe (void) { return 0; }\n")?;
        files::remove(&self.folder.join("probe.o"))?;
        self.run(&format!("{cc} {flags} -c probe.c -o probe.o"))?;
        let bytes = fs::read(self.folder.join("probe.o")).unwrap_or_default();
        let wanted = self.processor.object_architecture;
        Ok(object::File::parse(&*bytes).is_ok_and(|file| file.architecture() == wanted))
    }

    /// Whether these two tools take that `probe.o`.
    pub fn can_link(&self, ld: &str, objcopy: &str) -> Result<bool> {
        let emulation = self.processor.linker_emulation;
        let line =
            format!("{ld} {emulation} -r probe.o -o linked.o && {objcopy} -O binary linked.o flat");
        Ok(self.run(&line)?.status.success())
    }

    pub fn run(&self, line: &str) -> Result<Finished> {
        process::shell(line, self.folder)
    }
}
