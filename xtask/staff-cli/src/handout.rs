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
        workspace.at_each_project().try_for_each(|project| project.every_test().map(drop))?;
        let (tree, folder) = (handout::files(workspace)?, &self.folder);
        workspace.require_student_files_in(&handout::starter(workspace)?)?;
        warn_of_odd_weights(&workspace.catalog(None)?);
        if self.refresh {
            let Refreshed { written, removed, added, kept } = refresh(folder, &tree)?;
            say!(
                "Updated {} files and removed {}. No file in kernel/src or design document was changed.",
                written.len(),
                removed.len()
            );
            if !added.is_empty() {
                say!("Added the starter's {} new files: {}", added.len(), added.join(", "));
            }
            let lib = files::read_if_present(&folder.join("kernel/src/lib.rs"));
            if tree.contains_key("kernel/src/userprog.rs")
                && lib.is_some_and(|lib| !lib.contains("userprog"))
            {
                say!("For project 2, add to kernel/src/lib.rs:\n\n{}", handout::USER_MODULES);
            }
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
