//! The two emulators, and installing them.

use anyhow::Result;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use setup::{Plan, Program, Qemu, Tool};

use crate::bochs;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Simulator {
    #[default]
    Qemu,
    Bochs,
}

impl Simulator {
    pub(crate) fn program(self) -> &'static str {
        match self {
            Self::Qemu => Qemu::PROGRAM,
            Self::Bochs => "bochs",
        }
    }
}

impl Tool for Simulator {
    fn name(&self) -> String {
        match self {
            Self::Qemu => Qemu.name(),
            Self::Bochs => "Bochs".into(),
        }
    }

    fn found(&self) -> Result<Option<String>> {
        let is_whole = *self == Self::Qemu || bochs::missing_packages().is_empty();
        Ok(Program(self.program()).found()?.filter(|_| is_whole))
    }

    fn add_to(&self, plan: &mut Plan) {
        match self {
            Self::Qemu => Qemu.add_to(plan),
            Self::Bochs => plan.install("Bochs", &bochs::missing_packages(), &["bochs"]),
        }
    }
}
