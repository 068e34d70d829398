//! `pintos` and `pintos-mkdisk`: the commands in a C course's handout, on the grader's own build.

use anyhow::Result;
use clap::Args;

use course::Course;

use crate::exit::Exit;
use crate::options::Setup;
use crate::run::Run;

const SCRIPTS_OPTIONS: &str = "\
The script's usual options:
  -p FILE [-a NAME]      Put a file on the disk
  -g NAME [-a FILE]      Get one from it
  --disk FILE            Use a disk, and keep what is written [default: filesys.dsk and swap.dsk]
  --filesys-size MB      Use a new disk for this boot. So do --swap-size, and KAIST's --fs-disk and --swap-disk
  -m MB, -T SECONDS      The memory, and a limit on the time
  -j SEED                Move the timer interrupts
  --gdb                  Wait for gdb on port 1234

`pintos -- -h` lists the kernel's own options and actions.";

#[derive(Args)]
#[command(after_help = SCRIPTS_OPTIONS)]
pub struct Pintos {
    /// Start gdb in this terminal. Adzuki's own options go before the script's
    #[arg(long)]
    attach: bool,
    /// Show each command that the grader runs
    // It stands in for the usual option, since to the script `-v` means something else.
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    setup: Setup,
    /// The script's options, then `--` and the kernel's command line
    #[arg(
        value_name = "ARGUMENT",
        required = true,
        allow_hyphen_values = true,
        trailing_var_arg = true
    )]
    arguments: Vec<String>,
}

impl Pintos {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        self.setup.require_for_catalog(course)?;
        let mut launch = course.pintos(&self.arguments)?;
        launch.test.own_boots().for_each(|boot| boot.is_interactive &= !self.attach);
        Run::launch(course, launch, self.setup, self.attach)
    }
}

#[derive(Args)]
pub struct MakeDisk {
    /// The new file and its size, such as `filesys.dsk --filesys-size=2`, or in KAIST's trees `fs.dsk 2`
    #[arg(
        value_name = "ARGUMENT",
        required = true,
        allow_hyphen_values = true,
        trailing_var_arg = true
    )]
    arguments: Vec<String>,
}

impl MakeDisk {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        course.make_disk(&self.arguments).map(|()| Exit::Passed)
    }
}
