//! The files that boots put on the disk, and the symbols of those that are programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};
use fs_err as fs;
use regex::regex;

use host::files;
use host::scratch::Scratch;

use crate::compiler::Compiler;

pub(super) struct UserFiles {
    compiler: Compiler,
    root: PathBuf,
    /// This run's own.
    folder: PathBuf,
    /// What has been put that is not one of the tests' programs, by its name on the disk.
    others: Mutex<BTreeMap<String, PathBuf>>,
}

impl UserFiles {
    pub fn new(compiler: Compiler, root: &Path, folder: PathBuf) -> Self {
        // No submission's program is ever compiled.
        let compiler = Compiler { sandbox: None, ..compiler };
        Self { compiler, root: root.to_owned(), folder, others: Mutex::default() }
    }

    /// `host` is the name of one of the tests' programs, or the path of a file or of a program's source.
    pub fn contents_of(&self, host: &str, guest: &str) -> Result<Vec<u8>> {
        let path = Path::new(host);
        if path.is_relative() {
            return Ok(fs::read(self.compiler.libraries.program(host))?);
        }
        self.note_source(host, guest);
        if !is_source(path) {
            return Ok(fs::read(path)?);
        }
        let folder = Scratch::under(&self.folder)?;
        self.compile(path, &folder.path().join("program"), &["-Cstrip=symbols"])?;
        Ok(fs::read(folder.path().join("program"))?)
    }

    /// Says where [`Self::with_symbols`] will find a file that is put.
    pub fn note_source(&self, host: &str, guest: &str) {
        if Path::new(host).is_absolute() {
            self.others().insert(guest.into(), host.into());
        }
    }

    /// A file with the same code as the program of this name, which comes from the kernel's log.
    pub fn with_symbols(&self, name: &str) -> Option<PathBuf> {
        let file = self.folder.join(name);
        let is_plain = regex!(r"^\w[\w.-]*$").is_match(name);
        (is_plain && (file.exists() || self.build_with_symbols(name, &file).is_ok()))
            .then_some(file)
    }

    fn build_with_symbols(&self, name: &str, output: &Path) -> Result<()> {
        fs::create_dir_all(&self.folder)?;
        let other = self.others().get(name).cloned();
        match other {
            Some(source) if is_source(&source) => self.compile(&source, output, &[]),
            Some(file) => files::keep_copy(&file, output),
            None => self.compiler.libraries.link_for_debugging(name, output),
        }
    }

    fn compile(&self, source: &Path, output: &Path, flags: &[&str]) -> Result<()> {
        let built = self.compiler.build_program(source, &self.root, output, flags)?;
        built.map_err(|messages| {
            anyhow!("{} did not compile:\n{}", source.display(), messages.trim_end())
        })
    }

    fn others(&self) -> MutexGuard<'_, BTreeMap<String, PathBuf>> {
        self.others.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_source(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ending == "rs")
}
