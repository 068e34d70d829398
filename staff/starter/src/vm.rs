//! Virtual memory. docs/vm.md says what it must come to do. Nothing here is needed before project 3.

// TODO(paging): for each process, a table that says where the contents of each of its pages are.
// TODO(paging): a table of the frames that are in use, and a way to choose one to evict.
// TODO(paging): slots on `Disk::Swap`, each of one page.
// TODO(mapped files): for each process, its mappings.
