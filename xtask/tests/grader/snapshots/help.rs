//! `--help`, for the program and for each command.

use super::Session;
use crate::support::Folder;

#[test]
fn help() {
    let folder = Folder::empty();
    let mut session = Session::new(&folder);
    session.run("--help");
    let overview = folder.adzuki("--help").stdout;
    let commands = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in commands.map_while(|line| line.split_whitespace().next()) {
        session.run(&format!("help {command}"));
    }
    session.matches("help");
}
