//! `handout`: a student repository in a new folder.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::Exit;
use super::options::warn_of_odd_weights;
use crate::course::Course;
use crate::course::rust::Workspace;
use crate::course::rust::handout;
use crate::course::rust::refresh::{Refreshed, refresh};
use crate::host::files;
use crate::host::terminal::say;
use crate::host::text::quoted;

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
        files::make_folder(folder)?;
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
