//! All the kernel's state, in one table, and the switch.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use machine::IrqCell;
use machine::context::{self, Context, ThreadId};
use machine::interrupts;

/// One, in 17.14 fixed point.
pub const UNIT: i64 = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// Running or ready.
    Runnable,
    WaitingOn(u64),
    AsleepUntil(i64),
    Dead,
}

pub struct Row {
    _stack: Context,
    pub state: State,
    /// When the thread entered its state. Among equals, the lowest goes first.
    pub ticket: u64,
    ticks_in_turn: u32,
    pub base: i32,
    pub nice: i32,
    pub recent_cpu: i64,
}

pub struct Table {
    pub rows: BTreeMap<ThreadId, Row>,
    /// The holder of each held lock.
    pub holders: BTreeMap<u64, ThreadId>,
    pub mlfqs: bool,
    pub load: i64,
    is_mid_turn: bool,
    idle: Option<Context>,
    tickets: u64,
}

static TABLE: IrqCell<Table> = IrqCell::new(Table {
    rows: BTreeMap::new(),
    holders: BTreeMap::new(),
    mlfqs: false,
    load: 0,
    is_mid_turn: true,
    idle: None,
    tickets: 0,
});

pub fn with<R>(work: impl FnOnce(&mut Table) -> R) -> R {
    interrupts::without(|off| work(&mut TABLE.borrow_mut(off)))
}

/// Changes the table and then runs whoever should run, with no tick in between.
pub fn update<R>(change: impl FnOnce(&mut Table) -> R) -> R {
    interrupts::without(|off| {
        let result = with(change);
        if interrupts::in_handler() {
            interrupts::on_return(off, reschedule);
        } else {
            reschedule();
        }
        result
    })
}

fn reschedule() {
    interrupts::without(|off| context::switch_to(off, with(Table::choose)));
}

pub fn init(mlfqs: bool) {
    let halt = || loop {
        interrupts::without(interrupts::wait);
    };
    let idle = Context::new("idle", halt, crate::thread::exit).ok();
    with(|table| {
        (table.mlfqs, table.idle) = (mlfqs, idle);
        table.insert(Context::of_boot_thread(), 31, 0, 0);
    });
}

impl Row {
    pub fn apply_formula(&mut self) {
        let penalty = -(-self.recent_cpu).div_euclid(4 * UNIT);
        self.base = (63 - penalty as i32 - 2 * self.nice).clamp(0, 63);
    }
}

impl Table {
    pub fn insert(&mut self, stack: Context, base: i32, nice: i32, recent_cpu: i64) {
        let (id, ticket) = (stack.id(), self.next_ticket());
        let mut row = Row {
            _stack: stack,
            state: State::Runnable,
            ticket,
            ticks_in_turn: 0,
            base,
            nice,
            recent_cpu,
        };
        if self.mlfqs {
            row.apply_formula();
        }
        self.rows.insert(id, row);
    }

    pub fn me(&mut self) -> &mut Row {
        self.rows.get_mut(&context::current()).expect("not the idle thread")
    }

    pub fn next_ticket(&mut self) -> u64 {
        self.tickets += 1;
        self.tickets
    }

    pub fn set_state(&mut self, id: ThreadId, state: State) {
        let ticket = self.next_ticket();
        if let Some(row) = self.rows.get_mut(&id) {
            (row.state, row.ticket, row.ticks_in_turn) = (state, ticket, 0);
        }
    }

    pub fn priority(&self, id: ThreadId) -> i32 {
        let mut best = self.rows[&id].base;
        for (&lock, _) in self.holders.iter().filter(|&(_, &holder)| holder == id && !self.mlfqs) {
            for (&waiter, row) in &self.rows {
                if row.state == State::WaitingOn(lock) {
                    best = best.max(self.priority(waiter));
                }
            }
        }
        best
    }

    pub fn first_in(&self, state: State) -> Option<ThreadId> {
        let members = self.rows.iter().filter(|(_, row)| row.state == state);
        let mut ranked: Vec<_> =
            members.map(|(&id, row)| (-self.priority(id), row.ticket, id)).collect();
        ranked.sort_unstable();
        ranked.first().map(|&(_, _, id)| id)
    }

    fn choose(&mut self) -> ThreadId {
        let current = context::current();
        self.rows.retain(|&id, row| row.state != State::Dead || id == current);
        let Some(best) = self.first_in(State::Runnable) else {
            return self.idle.as_ref().expect("an idle thread").id();
        };
        if self.is_mid_turn
            && self.is_runnable(current)
            && self.priority(current) >= self.priority(best)
        {
            return current;
        }
        self.is_mid_turn = true;
        best
    }

    fn is_runnable(&self, id: ThreadId) -> bool {
        self.rows.get(&id).is_some_and(|row| row.state == State::Runnable)
    }

    /// Counts a tick of the running thread's turn, which it keeps the rest of if it is preempted.
    pub fn charge_turn(&mut self) {
        if let Some(row) = self.rows.get_mut(&context::current()) {
            row.ticks_in_turn += 1;
            if row.ticks_in_turn >= 4 {
                self.end_turn();
            }
        }
    }

    /// Sends the running thread behind its equals.
    pub fn end_turn(&mut self) {
        self.is_mid_turn = false;
        self.set_state(context::current(), State::Runnable);
    }
}
