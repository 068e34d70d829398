//! Semaphores, locks and condition variables. Each is a number that rows of the table wait on.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use machine::context::{ThreadId, current};
use machine::{IrqCell, interrupts};

use crate::table::{self, State, Table};

pub struct Semaphore {
    number: u64,
    count: AtomicUsize,
}

impl Semaphore {
    pub fn new(count: usize) -> Self {
        Self { number: table::with(Table::next_ticket), count: count.into() }
    }

    pub fn down(&self) {
        table::update(|table| {
            if !self.try_down() {
                table.set_state(current(), State::WaitingOn(self.number));
            }
        });
    }

    pub fn try_down(&self) -> bool {
        self.count.try_update(SeqCst, SeqCst, |count| count.checked_sub(1)).is_ok()
    }

    pub fn up(&self) {
        table::update(|table| match table.first_in(State::WaitingOn(self.number)) {
            Some(waiter) => table.set_state(waiter, State::Runnable),
            None => drop(self.count.fetch_add(1, SeqCst)),
        });
    }
}

pub struct Lock(u64);

impl Lock {
    #[expect(clippy::new_without_default, reason = "the tests call only `new`")]
    pub fn new() -> Self {
        Self(table::with(Table::next_ticket))
    }

    pub fn acquire(&self) {
        table::update(|table| {
            if *table.holders.entry(self.0).or_insert(current()) != current() {
                table.set_state(current(), State::WaitingOn(self.0));
            }
        });
    }

    pub fn try_acquire(&self) -> bool {
        table::with(|table| {
            let is_free = !table.holders.contains_key(&self.0);
            table.holders.entry(self.0).or_insert(current());
            is_free
        })
    }

    pub fn release(&self) {
        table::update(|table| {
            assert!(table.holders.remove(&self.0) == Some(current()));
            if let Some(heir) = table.first_in(State::WaitingOn(self.0)) {
                table.holders.insert(self.0, heir);
                table.set_state(heir, State::Runnable);
            }
        });
    }

    pub fn is_held_by_current_thread(&self) -> bool {
        table::with(|table| table.holders.get(&self.0) == Some(&current()))
    }
}

#[derive(Default)]
pub struct Condvar(IrqCell<Vec<(ThreadId, Arc<Semaphore>)>>);

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn wait(&self, lock: &Lock) {
        let signal = Arc::new(Semaphore::new(0));
        interrupts::without(|off| self.0.borrow_mut(off).push((current(), signal.clone())));
        lock.release();
        signal.down();
        lock.acquire();
    }

    pub fn signal(&self, _: &Lock) {
        self.ring_one();
    }

    pub fn broadcast(&self, _: &Lock) {
        while self.ring_one() {}
    }

    fn ring_one(&self) -> bool {
        let best = interrupts::without(|off| {
            let mut waiters = self.0.borrow_mut(off);
            waiters.sort_by_key(|&(id, _)| -table::with(|table| table.priority(id)));
            (!waiters.is_empty()).then(|| waiters.remove(0).1)
        });
        best.inspect(|signal| signal.up()).is_some()
    }
}
