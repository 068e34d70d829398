//! What the kernel spends: the handler's instructions, and the heap.

use alloc::sync::Arc;

use machine::{IrqCell, interrupts};

use crate::harness::prelude::*;
use crate::harness::{is_mlfqs, kernel};

const FEW: u32 = 4;
const MANY: u32 = 200;
/// The tightest loop over the sleepers costs more for each, and a tree or a heap far less.
const INSTRUCTIONS_PER_SLEEPER: u32 = 3;

static COSTS: IrqCell<Vec<u32>> = IrqCell::new(Vec::new());

pub(crate) fn handler() {
    examiner().tick_only_when_idle();
    timer::wrap_handler(|kernels_handler| {
        let cost = examiner().instructions_in(kernels_handler);
        interrupts::without(|off| COSTS.borrow_mut(off).push(cost));
    });
    let late = Counter::new();
    let add_sleepers = |count| {
        for _ in 0..count {
            examiner().note_progress();
            let due = Ticks::from(random(200..=400));
            thread::spawn("sleeper", 31, move || {
                examiner().note_progress();
                timer::sleep_until(due);
                examiner().note_progress();
                late.add((timer::ticks() != due).into());
            });
        }
        timer::sleep(1);
    };
    add_sleepers(FEW);
    let with_few = usual_costs();
    add_sleepers(MANY - FEW);
    let with_many = usual_costs();

    let is_scan = |&(few, many): &(u32, u32)| many > few + (MANY - FEW) * INSTRUCTIONS_PER_SLEEPER;
    if let Some((few, many)) = with_few.into_iter().zip(with_many).find(is_scan) {
        msg!(
            "Remark: the timer's handler seems to look at every sleeper. It takes about {few} \
             instructions with {FEW} asleep, and {many} with {MANY}."
        );
    }
    timer::sleep_until(402);
    msg!("{} of {MANY} sleepers woke at the wrong time.", late.get());
}

/// The median cost of a tick that wakes nobody, and of one that wakes one thread.
fn usual_costs() -> [u32; 2] {
    let median = |sleeps: &[Ticks]| {
        interrupts::without(|off| COSTS.borrow_mut(off).clear());
        sleeps.iter().for_each(|&duration| timer::sleep(duration));
        let mut costs = interrupts::without(|off| core::mem::take(&mut *COSTS.borrow_mut(off)));
        costs.sort_unstable();
        costs.get(costs.len() / 2).copied().unwrap_or(0)
    };
    [median(&[15]), median(&[1; 15])]
}

const HEAP_ROUNDS: usize = 200;

pub(crate) fn heap() {
    examiner().tick_only_when_idle();
    let lasting = (Lock::new("lasting"), Semaphore::new("done", 0));
    let levels = [random(0..=20), random(21..=40), random(41..=63)];
    if let Some(bytes) = growth(&|| busy_round(lasting, levels)) {
        fail!(
            "{HEAP_ROUNDS} more rounds of the same threads, locks and sleeps took {bytes} more bytes of heap. {}",
            what_leaks(lasting.0)
        );
    }
    msg!("After many threads, locks and sleeps had come and gone, heap use stopped growing.");
}

/// How much higher the heap's peak is in a second series of rounds than in the first, if it is higher.
fn growth(round: &dyn Fn()) -> Option<usize> {
    /// Less than a byte for each round.
    const SLACK: usize = 128;
    let used_after = |_| {
        round();
        examiner().heap_used()
    };
    let peak = || (0..HEAP_ROUNDS).map(used_after).max().unwrap_or(0);
    let first = peak();
    peak().checked_sub(first).filter(|&bytes| bytes > SLACK)
}

/// Tries each kind of thing by itself.
fn what_leaks(lasting: Lock) -> alloc::string::String {
    let (api, done) = (kernel(), Semaphore::new("ended", 0));
    let brief_thread = || {
        thread::spawn("brief", thread::priority(), move || done.up());
        done.down();
        thread::yield_now();
    };
    let kinds: [(&str, &dyn Fn()); 6] = [
        ("a thread that ends", &brief_thread),
        ("a lock that is dropped", &|| drop((api.new_lock)())),
        ("a semaphore that is dropped", &|| drop((api.new_semaphore)(0))),
        ("a condition variable that is dropped", &|| drop((api.new_condvar)())),
        ("taking and releasing a lock", &|| lasting.hold(|| {})),
        ("a sleep", &|| timer::sleep(1)),
    ];
    let leaking = kinds.iter().filter(|(_, round)| growth(round).is_some()).map(|(kind, _)| *kind);
    match leaking.collect::<Vec<_>>().join(", and by ") {
        none if none.is_empty() => {
            "None of those leaks by itself, so look at threads that wait for one another.".into()
        }
        some => format!("Memory is lost by {some}."),
    }
}

/// Makes every kind of call, on objects that are then dropped and on a lock that lasts. It leaves
/// out `exit`, which cannot free what the thread's body holds.
fn busy_round((lasting, done): (Lock, Semaphore), [low, middle, high]: [i32; 3]) {
    let api = kernel();
    let objects = Arc::new(((api.new_lock)(), (api.new_condvar)(), (api.new_semaphore)(0)));
    let (lock, condition, semaphore) = &*objects;
    thread::set_priority(low);
    if is_mlfqs() {
        thread::set_nice(low - 10);
    }
    lasting.acquire();
    for priority in [middle, high] {
        let objects = objects.clone();
        thread::spawn("brief", priority, move || {
            let (lock, condition, semaphore) = &*objects;
            lasting.hold(|| {});
            (api.down)(&**semaphore);
            (api.acquire)(&**lock);
            (api.wait)(&**condition, &**lock);
            (api.release)(&**lock);
            drop(objects);
            done.up();
        });
    }
    timer::sleep(1);
    lasting.release();
    timer::sleep(1);
    (api.try_down)(&**semaphore);
    (0..2).for_each(|_| (api.up)(&**semaphore));
    timer::sleep(1);
    if !(api.try_acquire)(&**lock) {
        fail!("try-acquire failed on a free lock");
    }
    (api.signal)(&**condition, &**lock);
    (api.broadcast)(&**condition, &**lock);
    examiner().tick();
    (api.release)(&**lock);
    (0..2).for_each(|_| done.down());
    thread::yield_now();
    timer::sleep(2);
}
