//! Installing the kernel's toolchain: from Debian where that is new enough, or else with rustup.

use std::path::Path;

use anyhow::Result;

use super::toolchain::{Linker, MIN_MINOR_VERSION, Toolchain, minor_version};
use crate::programs::{ask, is_on_path};
use crate::{Plan, Tool, is_installed};

const DEBIAN_RUST: [&str; 3] = ["rustc-web", "cargo-web", "rust-web-src"];

pub struct RustToolchain;

impl Tool for RustToolchain {
    fn name(&self) -> String {
        format!("Rust 1.{MIN_MINOR_VERSION} or later with its library source, and an i386 linker")
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(Toolchain::find().zip(Linker::find()).map(|(toolchain, linker)| {
            format!("{}, linking with {}", toolchain.version, linker.program.display())
        }))
    }

    fn add_to(&self, plan: &mut Plan) {
        if Toolchain::find().is_none() {
            let is_debians = debian_offers_rust();
            add_part(plan, is_debians, &DEBIAN_RUST, "rust-src");
            // Until apt's lists are fetched, there is no telling whether it offers Rust.
            if is_on_path("apt-get") && !is_debians {
                let packages = DEBIAN_RUST.join(" ");
                plan.mention(format!(
                    "On Debian 12, apt-get can install {packages} instead of rust-src."
                ));
            }
        }
        if Linker::find().is_none() {
            plan.install("LLD", &["lld"], &["lld"]);
        }
    }
}

pub struct Clippy;

impl Tool for Clippy {
    fn name(&self) -> String {
        "Clippy for the kernel's toolchain".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(Toolchain::find()
            .and_then(|toolchain| toolchain.clippy())
            .map(|path| path.display().to_string()))
    }

    fn add_to(&self, plan: &mut Plan) {
        let is_debians = Toolchain::find().map_or_else(debian_offers_rust, |toolchain| {
            toolchain.rustc.starts_with("/usr") && is_installed("rustc-web")
        });
        add_part(plan, is_debians, &["rust-web-clippy"], "clippy");
    }
}

/// Adds a part of the toolchain by the route that the rest of it takes.
fn add_part(plan: &mut Plan, is_debians: bool, packages: &[&'static str], component: &str) {
    if is_debians {
        plan.install(component, packages, &[]);
    } else if is_on_path("rustup") {
        plan.run(&["rustup", "component", "add", component]);
    } else {
        plan.advise(format!("install Rust with rustup, then: rustup component add {component}"));
    }
}

fn debian_offers_rust() -> bool {
    let policy = ask(Path::new("apt-cache"), &["policy", "rust-web-src"]).unwrap_or_default();
    let candidate = policy.lines().find(|line| line.contains("Candidate:"));
    candidate.and_then(minor_version).is_some_and(|minor| minor >= MIN_MINOR_VERSION)
}
