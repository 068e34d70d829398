//! Synchronisation: semaphores, locks and condition variables.
//!
//! Each wakes the waiter whose priority is highest at the moment of waking, and the longest waiting
//! among equals. Share one between threads with an `Arc`.

pub use condvar::Condvar;
pub use lock::Lock;
pub use semaphore::Semaphore;

mod condvar;
mod lock;
mod semaphore;
mod wait_queue;
