//! A device's one request at a time, from its start to its interrupt.

use crate::clock::Handler;
use crate::interrupts::{self, InterruptsOff};
use crate::irq_cell::IrqCell;

pub(crate) struct Requests {
    state: IrqCell<State>,
    handler: IrqCell<Option<Handler>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Busy,
    Done,
}

impl Requests {
    pub(crate) const fn new() -> Self {
        Self { state: IrqCell::new(State::Idle), handler: IrqCell::new(None) }
    }

    pub(crate) fn set_handler(&self, handler: Handler) {
        interrupts::without(|off| *self.handler.borrow_mut(off) = Some(handler));
    }

    /// `start` sees to it that [`Self::complete`] is called later, and `wait` is the kernel's own.
    #[track_caller]
    pub(crate) fn perform(
        &self,
        device: &str,
        start: impl FnOnce(&InterruptsOff),
        wait: impl FnOnce(),
    ) {
        interrupts::assert_may_block();
        let change_to = |off: &InterruptsOff, state| {
            core::mem::replace(&mut *self.state.borrow_mut(off), state)
        };
        let before = interrupts::without(|off| {
            start(off);
            change_to(off, State::Busy)
        });
        assert!(
            before == State::Idle,
            "the {device} is busy with another thread's request; hold a lock around each"
        );
        wait();
        let after = interrupts::without(|off| change_to(off, State::Idle));
        assert!(after == State::Done, "`wait` returned before the {device} had interrupted");
    }

    pub(crate) fn is_busy(&self) -> bool {
        interrupts::without(|off| *self.state.borrow_mut(off) == State::Busy)
    }

    pub(crate) fn complete(&self, off: &InterruptsOff) {
        *self.state.borrow_mut(off) = State::Done;
        let handler = *self.handler.borrow_mut(off);
        handler.inspect(|handler| handler(off));
    }
}
