//! A model's text. After a `@` comes a change, and after another, an output expression.

#![no_main]

use epidtm_model::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = epidtm_model::decode(bytes);
    let mut parts = text.splitn(3, '@').map(|part| Source::new("text", part));
    if let Some(mut model) = epidtm_fuzz::read(parts.by_ref().take(2).collect()) {
        _ = parts.next().map(|expression| model.expression(expression));
    }
});
