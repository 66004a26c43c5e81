#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| calculi_fuzz::exercise(
    &calculi_ei::Ei,
    "input.ei",
    bytes
));
