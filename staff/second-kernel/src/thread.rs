//! Threads.

use machine::context::{self, Context, OutOfMemory, ThreadId};

use crate::table::{self, State, Table, UNIT};
use crate::{Nice, Priority};

pub fn spawn(
    name: &str,
    priority: Priority,
    body: impl FnOnce() + Send + 'static,
) -> Result<ThreadId, OutOfMemory> {
    let stack = Context::new(name, body, exit)?;
    let id = stack.id();
    table::update(|table| {
        let (nice, recent_cpu) = (table.me().nice, table.me().recent_cpu);
        table.insert(stack, priority.get(), nice, recent_cpu);
    });
    Ok(id)
}

pub fn exit() -> ! {
    table::update(|table| table.me().state = State::Dead);
    unreachable!("the dead do not run")
}

pub fn yield_now() {
    table::update(Table::end_turn);
}

pub fn priority() -> Priority {
    Priority::new(table::with(|table| table.priority(context::current())))
}

pub fn set_priority(priority: Priority) {
    table::update(|table| {
        if !table.mlfqs {
            table.me().base = priority.get();
        }
    });
}

pub fn nice() -> Nice {
    Nice::new(table::with(|table| table.me().nice))
}

pub fn set_nice(nice: Nice) {
    table::update(|table| {
        table.me().nice = nice.get();
        if table.mlfqs {
            table.me().apply_formula();
        }
    });
}

pub fn recent_cpu() -> i32 {
    hundredths(table::with(|table| table.me().recent_cpu))
}

pub fn load_avg() -> i32 {
    hundredths(table::with(|table| table.load))
}

fn hundredths(fixed: i64) -> i32 {
    (fixed * 100 + UNIT / 2).div_euclid(UNIT) as i32
}
