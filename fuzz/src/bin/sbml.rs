//! An SBML file, which is read and then written.

#![no_main]

use epidtm_model::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = epidtm_sbml::import(Source::new("file", &epidtm_model::decode(bytes)));
    if let Some(model) = text.ok().and_then(|text| epidtm_fuzz::read(vec![text])) {
        _ = epidtm_sbml::export(&model, "model");
    }
});
