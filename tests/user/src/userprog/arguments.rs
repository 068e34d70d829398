//! Passing arguments.

use crate::harness::prelude::*;
use crate::harness::set_name;

pub(crate) fn show(arguments: Arguments) -> i32 {
    set_name("args");
    msg!("begin");
    msg!("argc = {}", arguments.len());
    for index in 0..=arguments.len() {
        match arguments.get(index) {
            Some(word) => msg!("argv[{index}] = '{word}'"),
            None => msg!("argv[{index}] = null"),
        }
    }
    msg!("end");
    0
}
