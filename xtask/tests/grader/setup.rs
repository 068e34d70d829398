//! `--setup`, against stand-ins for the package managers.

use crate::support::{Folder, Ran, run};

const UPDATE: &str = "apt-get update --no-list-cleanup -oAcquire::Languages=none \
                      -oAcquire::IndexTargets::deb::DEP-11::DefaultEnabled=false";

/// A machine whose Rust lacks its library source. Each stand-in logs how it was called.
fn machine(apt_offers: &str) -> Folder {
    let course = Folder::checkout();
    let home = course.root.display();
    let log = |name: &str| format!("echo {name} \"$@\" >> '{home}/calls'");
    let add_source = format!(
        "/bin/mkdir -p '{home}/lib/rustlib/src/rust/library/core/src'; : > '{home}/lib/rustlib/src/rust/library/core/src/lib.rs'"
    );
    course
        .stand_in("rustc", &format!("[ \"$1\" = --print ] && echo '{home}' || echo rustc 1.96.0"));
    for program in ["cargo", "ld.lld", "qemu-system-i386"] {
        course.stand_in(program, "exit 1");
    }
    course.stand_in("sudo", "exec \"$@\"");
    course.wrap("env", "");
    course.stand_in("apt-cache", &format!("echo '  Candidate: {apt_offers}'"));
    course.stand_in("rustup", &format!("{}; {add_source}", log("rustup")));
    let install = format!("case \"$*\" in install*rust-web-src*) {add_source};; esac");
    course.stand_in(
        "apt-get",
        &format!("[ \"$1\" = --simulate ] && echo Remv rival || {}; {install}", log("apt-get")),
    );
    course.write("calls", "");
    course
}

fn doctor(course: &Folder, arguments: &str) -> Ran {
    run(course.grader(arguments).env("PATH", course.path("bin")))
}

#[test]
fn nothing_is_installed_without_the_flag_and_the_error_gives_the_command() {
    let course = machine("1.96.0+dfsg1-1");
    let checked = doctor(&course, "check alarm-zero");
    checked
        .exits(2)
        .says("run: adzuki check alarm-zero --setup")
        .says("rustc-web cargo-web rust-web-src");
    assert_eq!(course.read("calls"), "");
    assert!(!course.path("target/grade/report.json").exists());
}

#[test]
fn debians_packages_come_before_rustup_and_only_what_is_missing_is_installed() {
    let course = machine("1.96.0+dfsg1-1");
    doctor(&course, "doctor --setup")
        .exits(0)
        .says("Running: ")
        .says("conflicting packages: rival");
    let install = "apt-get install --no-install-recommends -y rustc-web cargo-web rust-web-src";
    let calls = format!("{UPDATE}\n{install}\n");
    assert_eq!(course.read("calls"), calls);
    doctor(&course, "doctor --setup").exits(0).never_says("Running: ");
    assert_eq!(course.read("calls"), calls);
}

#[test]
fn rustup_is_the_route_where_apt_has_nothing_new_enough() {
    for offer in ["(none)", "1.85.0+dfsg3-1"] {
        let course = machine(offer);
        doctor(&course, "doctor")
            .exits(2)
            .says("rustup component add rust-src")
            .says("On Debian 12");
        doctor(&course, "doctor --setup").exits(0);
        assert_eq!(course.read("calls"), format!("{UPDATE}\nrustup component add rust-src\n"));
    }
}

#[test]
fn bochs_is_installed_only_when_it_is_chosen() {
    let course = machine("1.96.0+dfsg1-1");
    doctor(&course, "check").never_says("bochs");
    doctor(&course, "check --bochs --setup").exits(2).says("still missing after set-up: Bochs");
    assert!(course.read("calls").contains("bochs bochs-term bochsbios vgabios"));
}

#[test]
fn a_failed_install_is_an_error() {
    let course = machine("(none)");
    course.stand_in("rustup", "exit 1");
    doctor(&course, "doctor --setup").exits(2).says("`rustup component add rust-src` failed");
}

#[test]
fn apt_is_heard_only_when_it_fails() {
    let course = machine("1.96.0+dfsg1-1");
    course.stand_in("apt-get", &(course.read("bin/apt-get") + "echo chatter; [ ! -e broken ]"));
    course.write("broken", "");
    doctor(&course, "check --bochs --setup")
        .exits(2)
        .says("chatter")
        .says("failed; fix what it reports");
    std::fs::remove_file(course.path("broken")).unwrap();
    doctor(&course, "check --bochs --setup").says("Running: apt-get install").never_says("chatter");
}

#[test]
fn the_emulator_is_installed_while_the_libraries_build() {
    let course = machine("1.96.0+dfsg1-1");
    // Each goes on only once it has seen the other.
    let meet = |own: &str, other: &str| {
        let [own, other] = [own, other].map(|name| course.path(name).display().to_string());
        format!(
            ": > '{own}'; n=0; while [ ! -e '{other}' ] && [ $n -lt 600 ]; do /bin/sleep 0.1; n=$((n+1)); done; [ -e '{other}' ] && : > '{own}-met'"
        )
    };
    course.stand_in("cargo", &format!("{}; exit 1", meet("building", "installing")));
    let install =
        format!("case \"$*\" in install*bochs*) {};; esac", meet("installing", "building"));
    course.stand_in("apt-get", &(course.read("bin/apt-get") + &install));
    let mut check = course.grader("check --bochs --setup");
    run(check.env("PATH", course.path("bin")).env("ADZUKI_CACHE", course.path("cache"))).exits(2);
    assert!(course.path("building-met").exists() && course.path("installing-met").exists());
    assert_eq!(course.read("calls").matches("apt-get update").count(), 1);
}
