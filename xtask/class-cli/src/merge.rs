//! `merge`: one gradebook from the parts that `grade --shard` wrote.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use class::merge::{self, Merged};
use class::{folder, summary};
use cli::Exit;

use crate::grade::exit_after;

const USUAL_FOLDER: &str = "target/class";

#[derive(Args)]
pub struct Merge {
    /// The shards' output folders, or a folder that holds them
    #[arg(required = true, value_name = "DIR")]
    parts: Vec<PathBuf>,
    /// Where to write the reports and the gradebook
    #[arg(long, value_name = "DIR", default_value = USUAL_FOLDER)]
    out: PathBuf,
}

impl Merge {
    pub fn run(self) -> Result<Exit> {
        let out = folder::open(&self.out, self.out != Path::new(USUAL_FOLDER))?;
        let parts = merge::find_parts(&self.parts, &self.out)?;
        let Merged { class, has_every_shard } = merge::merge(&parts, &out)?;
        let exit = exit_after(summary::publish(class, &out)?);
        Ok(if has_every_shard { exit } else { Exit::Broken })
    }
}
