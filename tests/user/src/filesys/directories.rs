//! Making, entering, reading and removing directories.

use core::fmt::Display;

use crate::harness::files::close_saying;
use crate::harness::prelude::*;
use crate::harness::text::Text;

pub(crate) fn mkdir_checked(path: impl Display) {
    check!(mkdir(&path), "mkdir \"{path}\"");
}

fn chdir_checked(path: impl Display) {
    check!(chdir(&path), "chdir \"{path}\"");
}

fn remove_checked(path: impl Display) {
    check!(remove(&path), "remove \"{path}\"");
}

pub(crate) fn empty_name() {
    check!(!mkdir(""), "mkdir \"\" (must return false)");
}

pub(crate) fn make() {
    mkdir_checked("a");
    create_checked("a/b", 512);
    chdir_checked("a");
    open_checked("b");
}

pub(crate) fn write_to_one() {
    mkdir_checked("xyzzy");
    let directory = open_checked("xyzzy");
    msg!("write \"xyzzy\"");
    let count = write(directory, b"foobar");
    check!(count == -1, "write \"xyzzy\" (must return -1, actually {count})");
}

pub(crate) fn file_with_its_name() {
    mkdir_checked("abc");
    check!(!create("abc", 0), "create \"abc\" (must return false)");
}

pub(crate) fn with_a_files_name() {
    create_checked("abc", 0);
    check!(!mkdir("abc"), "mkdir \"abc\" (must return false)");
}

pub(crate) fn remove_empty() {
    mkdir_checked("a");
    check!(remove("a"), "rmdir \"a\"");
    check!(!chdir("a"), "chdir \"a\" (must return false)");
}

pub(crate) fn remove_parent() {
    for name in ["a", "b"] {
        mkdir_checked(name);
        chdir_checked(name);
    }
    check!(!remove("/a"), "remove \"/a\" (must fail)");
}

pub(crate) fn remove_root() {
    check!(!remove("/"), "remove \"/\" (must fail)");
    create_checked("/a", 243);
}

/// A kernel may allow it or refuse it, but must then keep to its answer.
pub(crate) fn remove_working_directory() {
    let root = open_checked("/");
    mkdir_checked("a");
    let a = open_checked("/a");
    let expect_empty = || check!(readdir(a).is_none(), "verify \"/a\" is empty");
    expect_empty();
    expect_apart_from_root(root, a);
    chdir_checked("a");

    msg!("try to remove \"/a\"");
    if remove("/a") {
        msg!("remove successful");
        for path in ["/a", ".", ".."] {
            check!(open(path) == -1, "open \"{path}\" (must fail)");
        }
        check!(!create("x", 512), "create \"x\" (must fail)");
    } else {
        msg!("remove failed");
        expect_still_there(root);
    }
    expect_empty();
}

fn expect_apart_from_root(root: Fd, a: Fd) {
    check!(inumber(root) != inumber(a), "\"/\" and \"/a\" must have different inumbers");
}

fn expect_still_there(root: Fd) {
    for path in ["../a", ".././a", "/./a"] {
        check!(!remove(path), "try to remove \"{path}\" (must fail)");
    }
    let [a, here] = ["/a", "."].map(open_checked);
    if a == here || a == root {
        fail!("fd returned is not unique");
    }
    check!(inumber(a) == inumber(here), "\"/a\" and \".\" must have same inumber");
    expect_apart_from_root(root, a);
    chdir_checked("/a");
    let again = open_checked(".");
    check!(inumber(again) == inumber(a), "\".\" must have same inumber as before");
    chdir_checked("/");
    check!(!remove("a"), "try to remove \"a\" (must fail: still open)");
}

/// How many names there are at each level of the tree. Those at the last are files.
const BRANCHES: [usize; 4] = [4, 3, 3, 4];

pub(crate) fn make_tree() {
    fn make_in(parent: &dyn Display, levels: &[usize]) {
        for index in 0..levels[0] {
            let path = format_args!("{parent}/{index}");
            if levels.len() == 1 {
                create_checked(path, 0);
            } else {
                mkdir_checked(path);
                make_in(&path, &levels[1..]);
            }
        }
    }
    msg!("creating /0/0/0/0 through /3/2/2/3...");
    quietly(|| make_in(&"", &BRANCHES));
    close_saying(open_checked("/0/2/0/3"), "/0/2/0/3");
}

pub(crate) fn remove_tree() {
    fn remove_in(parent: &dyn Display, levels: &[usize]) {
        for index in 0..levels.first().copied().unwrap_or(0) {
            let path = format_args!("{parent}/{index}");
            remove_in(&path, &levels[1..]);
            remove_checked(path);
        }
    }
    make_tree();
    msg!("removing /0/0/0/0 through /3/2/2/3...");
    quietly(|| remove_in(&"", &BRANCHES));
    check!(open("/3/0/2/0") == -1, "open \"/3/0/2/0\" (must return -1)");
}

/// Nests directories until the disk is full, and then removes most of them.
pub(crate) fn vine() {
    msg!("creating many levels of files and directories...");
    let depth = quietly(|| {
        mkdir_checked("start");
        chdir_checked("start");
        let depth = (0..).take_while(|&level| add_level(level)).count();
        check!(depth > 200, "created files and directories only to level {depth}");
        depth
    });
    msg!("removing all but top 10 levels of files and directories...");
    for level in (10..depth).rev() {
        quietly(|| {
            chdir_checked("..");
            remove_checked(format_args!("dir{level}"));
            remove_checked(format_args!("file{level}"));
        });
    }
}

/// Adds a file and a directory, and enters that. If there is no room for both, it leaves neither.
fn add_level(level: usize) -> bool {
    let file_name = Text::<24>::of(format_args!("file{level}"));
    let directory_name = Text::<24>::of(format_args!("dir{level}"));
    let contents = Text::<24>::of(format_args!("contents {level}\n"));
    let (file_name, directory_name) = (&*file_name, &*directory_name);
    if !create(file_name, 0) {
        return false;
    }
    let file = open_checked(file_name);
    let has_written = write(file, contents.as_bytes()) == contents.len() as i32;
    close(file);
    if !has_written || !mkdir(directory_name) {
        remove_checked(file_name);
        return false;
    }

    let here = open_checked(".");
    let next_name = || readdir(here).unwrap_or_else(|| fail!("readdir \".\" at level {level}"));
    let (first, second) = (next_name(), next_name());
    check!(readdir(here).is_none(), "readdir \".\" (should fail)");
    let names = [first.as_str(), second.as_str()];
    check!(
        names == [file_name, directory_name] || names == [directory_name, file_name],
        "names should be \"{file_name}\" and \"{directory_name}\", actually \"{first}\" and \"{second}\""
    );
    close(here);
    chdir_checked(directory_name);
    true
}
