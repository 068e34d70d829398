//! Programs that use more memory than there is.

use core::hint::black_box;

use super::KIB;
use crate::harness::checksum::cksum;
use crate::harness::children::exec_checked;
use crate::harness::prelude::*;
use crate::harness::random::Random;
use crate::harness::set_name;

const CHILDS_STATUS: i32 = 0x42;
pub(crate) const SHUFFLED: usize = 128 * KIB;

pub(crate) fn linear() {
    let buffer = buffer!(2048 * KIB);
    msg!("initialize");
    buffer.fill(0x5a);
    msg!("read pass");
    expect_all(buffer, 0x5a);
    for pass in ["one", "two"] {
        msg!("read/modify/write pass {pass}");
        Random::with_key(b"foobar").encrypt(black_box(buffer));
    }
    msg!("read pass");
    expect_all(buffer, 0x5a);
}

pub(crate) fn parallel() {
    let children: [Pid; 4] = core::array::from_fn(|_| exec_checked("child-linear"));
    for (index, child) in children.into_iter().enumerate() {
        check!(wait(child) == CHILDS_STATUS, "wait for child {index}");
    }
}

pub(crate) fn child_linear(_: Arguments) -> i32 {
    set_name("child-linear");
    let buffer = buffer!(1024 * KIB);
    for _ in 0..2 {
        Random::with_key(b"child-linear").encrypt(black_box(buffer));
    }
    expect_all(buffer, 0);
    CHILDS_STATUS
}

pub(crate) fn shuffle(buffer: &mut [u8]) {
    buffer.iter_mut().enumerate().for_each(|(index, byte)| *byte = index as u8);
    msg!("init: cksum={}", cksum(buffer));
    let mut random = Random::with_seed(0);
    for round in 0..10 {
        random.shuffle(buffer);
        msg!("shuffle {round}: cksum={}", cksum(buffer));
    }
}

/// The compiler must not assume that memory keeps what was put there.
fn expect_all(buffer: &[u8], expected: u8) {
    let (words, wanted) = (black_box(buffer).as_chunks().0, [expected; 4]);
    if let Some(index) = words.iter().position(|word| *word != wanted) {
        let byte = words[index].iter().position(|&byte| byte != expected).unwrap_or(0);
        fail!(
            "byte {} is {:#x}, and should be {expected:#x}",
            4 * index + byte,
            words[index][byte]
        );
    }
}
