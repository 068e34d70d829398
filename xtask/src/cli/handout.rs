//! `handout`: a student repository in a new folder.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::Exit;
use crate::course::Course;
use crate::course::rust::Workspace;
use crate::course::rust::handout;
use crate::host::files;
use crate::host::terminal::say;
use crate::host::text::quoted;

#[derive(Args)]
pub struct Handout {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Handout {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        workspace.every_test()?;
        let (tree, folder) = (handout::files(workspace)?, &self.folder);
        files::make_folder(folder)?;
        if !files::list(folder)?.is_empty() {
            bail!(
                "{} already has files, and none were changed; name a new or empty folder",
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
