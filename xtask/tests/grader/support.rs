//! Throwaway checkouts, and the grader as a subprocess.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const ADZUKI: &str = env!("CARGO_BIN_EXE_adzuki");
/// The start of the reference kernel's `sleep`, where tests plant most of their faults.
pub const SLEEP: &str = "pub fn sleep(duration: Ticks) {";

const LAST_BUILDS: [&str; 4] = [
    "target/i386/graded",
    "target/i386/userprog/graded",
    "target/i386/vm/graded",
    "target/i386/filesys/graded",
];

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A folder in a temporary one. Its path has a space, a comma and a letter beyond ASCII.
pub struct Folder {
    pub root: PathBuf,
    outer: TempDir,
}

impl Folder {
    pub fn empty() -> Self {
        let outer = TempDir::new().unwrap();
        let root = outer.path().canonicalize().unwrap().join("my cöurse, 2");
        fs::create_dir(&root).unwrap();
        Self { root, outer }
    }

    /// A copy of the staff's tree. It lacks the grader's crates, which no command needs, and has the
    /// last build of the kernel, which spares most tests one.
    pub fn checkout() -> Self {
        let folder = Self::empty();
        for entry in fs::read_dir(repository()).unwrap().map(Result::unwrap) {
            if !["target", ".git", "submissions", "xtask"]
                .iter()
                .any(|name| entry.file_name() == *name)
            {
                copy(&entry.path(), &folder.root.join(entry.file_name()));
            }
        }
        for part in ["xtask/Cargo.toml", "xtask/src"].into_iter().chain(LAST_BUILDS) {
            if repository().join(part).exists() {
                copy(&repository().join(part), &folder.path(part));
            }
        }
        folder
    }

    /// Has the next command compile the kernel.
    pub fn forget_build(&self) {
        let _ = fs::remove_dir_all(self.path("target"));
    }

    /// A checkout whose rubric has only these tests, a point each, for batches that run quickly.
    pub fn checkout_with_only(tests: &[&str]) -> Self {
        let folder = Self::checkout();
        folder.write("expected/Grading", "100% tests/threads/Rubric.few\n");
        let lines: String = tests.iter().map(|test| format!("1\t{test}\n")).collect();
        folder.write("expected/Rubric.few", format!("A few tests:\n{lines}"));
        folder
    }

    /// A checkout without the longest of the optional tests, for commands that run every test many times.
    pub fn checkout_without_long_tests() -> Self {
        let folder = Self::checkout();
        for part in ["alarm", "priority", "mlfqs"] {
            let name = format!("expected/Rubric.{part}-extended");
            let is_short = |line: &&str| {
                ["-long-run", "-random-", "race-calls", "race-count", "mlfqs-random", "heap-steady"]
                    .iter()
                    .all(|word| !line.contains(word))
            };
            folder.write(
                &name,
                folder.read(&name).split_inclusive('\n').filter(is_short).collect::<String>(),
            );
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// A path beside the folder, not in it.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.outer.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks `{old}`");
        self.write(name, text.replacen(old, new, 1));
    }

    /// Has the kernel run `code` whenever a thread sleeps.
    pub fn plant_in_sleep(&self, code: &str) {
        self.replace(
            "kernel/src/timer.rs",
            SLEEP,
            &format!("{SLEEP} if duration < i64::MAX {{ {code} }}"),
        );
    }

    /// Makes a submission of the kernel in `source`, a folder of the repository.
    pub fn submit(&self, name: &str, source: &str) {
        copy(&repository().join(source), &self.path(name).join("kernel/src"));
    }

    /// Writes a shell script into `bin`, which [`Self::command`] puts first on the path.
    pub fn stand_in(&self, program: &str, script: &str) {
        let name = format!("bin/{program}");
        // A file that any thread has had open for writing may be "busy" to `exec`, so `cp` makes it.
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path("script"), fs::Permissions::from_mode(0o755)).unwrap();
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        run(Command::new("cp").arg(self.path("script")).arg(self.path(&name))).exits(0);
    }

    /// Like [`Self::stand_in`], and then runs the real program with what is left in `"$@"`.
    pub fn wrap(&self, program: &str, script: &str) {
        let real = which::which(program).unwrap();
        let start = format!("real='{}'", real.display());
        self.stand_in(program, &format!("{start}\n{script}\nexec \"$real\" \"$@\""));
    }

    /// Has `cargo xtask` run the grader that is under test, without building another.
    pub fn stand_in_for_cargo(&self) {
        self.stand_in("cargo", &format!("[ \"$1\" = xtask ] && shift && exec '{ADZUKI}' \"$@\""));
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let cache = std::env::var_os("ADZUKI_CACHE")
            .map_or(repository().join("target/i386/cache"), PathBuf::from);
        let path = format!("{}:{}", self.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command
            .current_dir(&self.root)
            .env("ADZUKI_CACHE", cache)
            .env("PATH", path)
            .stdin(Stdio::null());
        for name in ["GITHUB_ACTIONS", "NO_COLOR", "CLICOLOR_FORCE", "CARGO_PKG_NAME", "CC"] {
            command.env_remove(name);
        }
        command
    }

    pub fn grader(&self, arguments: &str) -> Command {
        let mut command = self.command(ADZUKI);
        command.args(shell_words::split(arguments).unwrap());
        command
    }

    pub fn adzuki(&self, arguments: &str) -> Ran {
        run(&mut self.grader(arguments))
    }
}

pub fn copy(from: &Path, to: &Path) {
    for entry in walkdir::WalkDir::new(from).into_iter().map(Result::unwrap) {
        if entry.file_type().is_file() {
            let target = if entry.depth() == 0 {
                to.to_owned()
            } else {
                to.join(entry.path().strip_prefix(from).unwrap())
            };
            fs::create_dir_all(target.parent().unwrap()).unwrap();
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Every file under a folder, by relative path, as text.
pub fn contents(folder: &Path) -> std::collections::BTreeMap<String, String> {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file());
    let read = |path: &Path| {
        let name = path.strip_prefix(folder).unwrap().to_string_lossy().into_owned();
        (name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned())
    };
    files.map(|entry| read(entry.path())).collect()
}

/// The Rust code of the grader's crates, by its path in `xtask`.
pub fn grader_sources() -> std::collections::BTreeMap<String, String> {
    let mut files = contents(&repository().join("xtask"));
    files.retain(|name, _| name.ends_with(".rs") && !name.starts_with("tests/"));
    files
}

/// Waits for something that should happen soon, however busy the machine is.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(240), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    /// Both streams.
    pub text: String,
}

pub fn run(command: &mut Command) -> Ran {
    command.output().unwrap().into()
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let stdout = String::from_utf8(output.stdout).unwrap();
        Self {
            code: output.status.code(),
            text: stdout.clone() + &String::from_utf8(output.stderr).unwrap(),
            stdout,
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.text.contains(words), "no `{words}` in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn never_says(&self, words: &str) -> &Self {
        assert!(!self.text.contains(words), "`{words}` is in:\n{}", self.text);
        self
    }
}
