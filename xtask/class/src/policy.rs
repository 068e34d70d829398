//! A course's rules for turning test scores into marks. A class's folder remembers them.

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::times::{self, Clock};

#[derive(Args, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[command(next_help_heading = "Lateness, design marks and feedback")]
#[serde(default)]
pub struct Policy {
    /// The course's zone, such as America/Los_Angeles, for --due and for times that name none
    #[arg(long, value_name = "ZONE", value_parser = zone, allow_hyphen_values = true)]
    pub time_zone: Option<String>,
    /// What each day of lateness, or part of one, takes off the final mark, out of 100
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub late_penalty: Option<f64>,
    /// How many days of lateness cost nothing
    #[arg(long, value_name = "N")]
    pub grace_days: Option<u8>,
    /// Work that is sent after this has a final mark of 0
    #[arg(long, value_name = "TIME", value_parser = times::deadline)]
    pub last_date: Option<String>,
    /// Which of several attempts or commits counts [default: last, but on-time for clones]
    #[arg(long, value_enum)]
    pub attempt: Option<Attempt>,
    /// Grade each clone at this tag
    #[arg(long, value_name = "NAME")]
    pub tag: Option<String>,
    /// The design mark's share of the final mark
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub design_weight: Option<f64>,
    /// What else this run's feedback shows to students, separated by commas
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT")]
    pub reveal: Vec<Secret>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Attempt {
    /// The last one by the last date
    Last,
    /// The last one by the deadline, if there is one
    OnTime,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Secret {
    HiddenTests,
    Seed,
}

impl Policy {
    /// Takes from `earlier` what has not been given. Secrets are revealed only when that is asked for.
    pub fn default_to(&mut self, earlier: &Self) {
        self.time_zone = self.time_zone.take().or(earlier.time_zone.clone());
        self.late_penalty = self.late_penalty.or(earlier.late_penalty);
        self.grace_days = self.grace_days.or(earlier.grace_days);
        self.last_date = self.last_date.take().or(earlier.last_date.clone());
        self.attempt = self.attempt.or(earlier.attempt);
        self.tag = self.tag.take().or(earlier.tag.clone());
        self.design_weight = self.design_weight.or(earlier.design_weight);
    }

    pub fn clock(&self) -> Result<Clock> {
        Clock::new(self.time_zone.as_deref())
    }

    pub fn attempt_for(&self, is_clone: bool) -> Attempt {
        self.attempt.unwrap_or(if is_clone { Attempt::OnTime } else { Attempt::Last })
    }

    pub fn lateness_costs(&self) -> bool {
        self.late_penalty.is_some_and(|penalty| penalty > 0.0) || self.last_date.is_some()
    }

    /// From 0 to 1.
    pub fn design_share(&self) -> f64 {
        self.design_weight.unwrap_or(0.0) / 100.0
    }

    pub fn require_fit_with(&self, due: Option<&String>) -> Result<()> {
        ensure!(
            self.time_zone.is_some() || due.is_none() || !self.lateness_costs(),
            "lateness costs marks, so say with `--time-zone` whose clock `--due` is on, as in \
             `--time-zone America/Los_Angeles`"
        );
        ensure!(
            self.last_date.as_ref().is_none_or(|last| due.is_some_and(|due| due <= last)),
            "`--last-date` needs a `--due` that is no later than it"
        );
        Ok(())
    }
}

fn zone(text: &str) -> Result<String> {
    Clock::new(Some(text)).map(|_| text.into())
}

fn percent(text: &str) -> Result<f64, &'static str> {
    match text.trim_end_matches('%').parse() {
        Ok(number) if number > 0.0 && number < 1.0 && !text.ends_with('%') => {
            Err("this is in percent; write a tenth as 10, or a tenth of one percent as 0.1%")
        }
        Ok(number @ 0.0..=100.0) => Ok(number),
        _ => Err("give a number from 0 to 100"),
    }
}
