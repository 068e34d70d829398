//! Synchronisation: semaphores, and the locks and condition variables that are built from them.
//!
//! Share one between threads with an `Arc`.

pub use condvar::Condvar;
pub use lock::Lock;
pub use semaphore::Semaphore;

mod condvar;
mod lock;
mod semaphore;
