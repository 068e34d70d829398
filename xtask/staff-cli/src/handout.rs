//! `handout`: a student repository in a new folder.

mod refresh;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use fs_err as fs;

use cli::Exit;
use cli::options::warn_of_odd_weights;
use course::Course;
use host::files;
use rust_course::{Workspace, handout};
use terminal::say;
use terminal::text::quoted;

use refresh::{Refreshed, refresh};

#[derive(Args)]
pub struct Handout {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Update the handout that is already there, and leave students' files alone
    #[arg(long)]
    refresh: bool,
}

impl Handout {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        workspace.every_test()?;
        let (tree, folder) = (handout::files(workspace)?, &self.folder);
        workspace.require_student_files_in(&handout::starter(workspace)?)?;
        warn_of_odd_weights(&workspace.catalog(None)?);
        if self.refresh {
            let Refreshed { written, removed, kept } = refresh(folder, &tree)?;
            say!(
                "Updated {} files and removed {}. kernel/src and DESIGN.md are as they were.",
                written.len(),
                removed.len()
            );
            for name in kept {
                say!("{name} has changes of its own and was kept; merge {name}.new into it.");
            }
            return Ok(Exit::Passed);
        }
        fs::create_dir_all(folder)?;
        if !files::list(folder)?.is_empty() {
            bail!(
                "{} already has files, and none were changed; name a new or empty folder, or add `--refresh`",
                folder.display()
            );
        }
        for (name, contents) in &tree {
            files::write(&folder.join(name), contents)?;
        }
        say!("Wrote {} files. To make them a repository:\n", tree.len());
        say!(
            "    cd {} && git init && git add . && git commit -m 'Start the project'",
            quoted(folder)
        );
        Ok(Exit::Passed)
    }
}
