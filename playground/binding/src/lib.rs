//! The `sortal` library for a browser. A request and its reply are JSON, passed through one buffer.
//! `../src/protocol.ts` has their types.

mod checking;
mod cube;
mod offsets;
mod questions;
mod requests;

use std::cell::RefCell;

use requests::Server;

const STACK_BYTES: usize = 32 << 20;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static SERVER: RefCell<Server> = RefCell::default();
}

/// Gives the buffer this length, and tells where it is.
#[expect(unsafe_code, reason = "an export needs its name")]
#[unsafe(no_mangle)]
pub extern "C" fn sortal_buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer by its reply, and tells the length of that.
#[expect(unsafe_code, reason = "an export needs its name")]
#[unsafe(no_mangle)]
pub extern "C" fn sortal_answer() -> usize {
    // `stacker` cannot measure the module's own stack, so without this it would make one for each recursion.
    let reply = stacker::grow(STACK_BYTES, || SERVER.with_borrow_mut(|server| server.reply(&BUFFER.take())));
    let length = reply.len();
    BUFFER.set(reply);
    length
}
