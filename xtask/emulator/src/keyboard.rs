//! Passes what a person types to a machine.

use std::io::{self, Read, Write};
use std::process::ChildStdin;

use rustix::termios::{self, LocalModes, OptionalActions, Termios};

/// Ctrl-D.
const END_OF_INPUT: u8 = 4;

/// In either mode, Ctrl-C stops the machine.
#[derive(Clone, Copy)]
pub enum Keyboard {
    /// The terminal echoes and edits each line itself.
    Lines,
    /// Each key goes as it is typed, and as Pintos's own programs expect it. They have no key for the end of
    /// the input, so that sends `at_end`.
    Keys { at_end: &'static str },
}

/// Puts the terminal back as it was, when it is dropped.
pub(super) struct SavedTerminal(Termios);

impl Keyboard {
    pub(super) fn set_up_terminal(self) -> Option<SavedTerminal> {
        let Self::Keys { .. } = self else { return None };
        let usual = termios::tcgetattr(io::stdin()).ok()?;
        let mut changed = usual.clone();
        changed.local_modes.remove(LocalModes::ICANON | LocalModes::ECHO);
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &changed).ok()?;
        Some(SavedTerminal(usual))
    }

    /// Goes on until the machine has gone, or nothing more can be sent.
    pub(super) fn send_to(self, mut machine: ChildStdin) -> io::Result<()> {
        let mut keys = [0; 1024];
        loop {
            let count = io::stdin().read(&mut keys).unwrap_or(0);
            match (self, &keys[..count]) {
                // A file or a pipe that has ended goes on ending.
                (Self::Lines, []) => machine.write_all(&[END_OF_INPUT])?,
                (Self::Lines, keys) => machine.write_all(keys)?,
                (Self::Keys { at_end }, []) => return machine.write_all(at_end.as_bytes()),
                (Self::Keys { at_end }, [END_OF_INPUT]) if !at_end.is_empty() => {
                    machine.write_all(at_end.as_bytes())?
                }
                (Self::Keys { .. }, keys) => {
                    machine.write_all(&keys.iter().map(as_pintos_expects).collect::<Vec<_>>())?
                }
            }
        }
    }
}

fn as_pintos_expects(key: &u8) -> u8 {
    const DELETE: u8 = 0x7f;
    const BACKSPACE: u8 = 8;
    match *key {
        b'\n' => b'\r',
        DELETE => BACKSPACE,
        other => other,
    }
}

impl Drop for SavedTerminal {
    fn drop(&mut self) {
        // This fails only if the terminal has gone.
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
    }
}
