//! Which scenario each test name runs. build.rs makes the table from `tests.list`.

use crate::extended::mlfqs::varied;
use crate::harness::variation::{renamed, twice};
use crate::{extended, stock};

type Scenario = fn();

const TESTS: &[(&str, Scenario)] = &include!(concat!(env!("OUT_DIR"), "/tests.rs"));

pub(crate) fn find(name: &str) -> Option<Scenario> {
    TESTS.iter().find(|(listed, _)| *listed == name).map(|&(_, scenario)| scenario)
}
