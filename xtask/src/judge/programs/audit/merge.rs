//! Joins worlds that differ only in what is uncertain anyway.
//!
//! Where many priorities are in doubt, each switch may have been a preemption or the end of a turn, and
//! the worlds double. The joined one allows all that any of its parts did, and the audit can go on.

use super::span::Span;
use super::world::{Thread, Turn, World};

pub(super) fn merge_alike(worlds: Vec<World>) -> Vec<World> {
    let mut merged: Vec<(World, World)> = Vec::new();
    for world in worlds {
        let certain = certain_part(&world);
        match merged.iter_mut().find(|(other, _)| *other == certain) {
            Some((_, joined)) => widen(joined, &world),
            None => merged.push((certain, world)),
        }
    }
    merged.into_iter().map(|(_, world)| world).collect()
}

fn certain_part(world: &World) -> World {
    let blank = Span::default();
    let certain = |thread: &Thread| Thread {
        priority: blank,
        ready_since: blank,
        recent_cpu: blank,
        turn: Turn::default(),
        has_run: false,
        ..*thread
    };
    let threads = world.threads.iter().map(certain).collect();
    World { moment: 0, load: blank, threads, locks: world.locks.clone(), ..*world }
}

fn widen(world: &mut World, other: &World) {
    (world.moment, world.load) = (world.moment.max(other.moment), world.load.covering(other.load));
    for (thread, other) in world.threads.iter_mut().zip(&other.threads) {
        thread.priority = thread.priority.covering(other.priority);
        thread.ready_since = thread.ready_since.covering(other.ready_since);
        thread.recent_cpu = thread.recent_cpu.covering(other.recent_cpu);
        thread.has_run |= other.has_run;
        if thread.turn != other.turn {
            thread.turn = either(thread.turn, other.turn);
        }
    }
}

/// A turn that may end as soon, and last as long, as either.
fn either(one: Turn, other: Turn) -> Turn {
    Turn {
        ticks: one.ticks.max(other.ticks),
        contested_ticks: one.contested_ticks.min(other.contested_ticks),
        preempted_at: one.preempted_at.or(other.preempted_at),
        may_restart: true,
        grace: one.grace.max(other.grace),
    }
}
