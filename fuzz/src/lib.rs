//! What must hold of any text that is given as a model.

use std::sync::LazyLock;

use epidtm_model::{Model, Room, Source};

/// Small, so that a large model is refused at once and the search goes on.
const ROOM: Room = Room { parts: 20_000, steps: 200_000 };

/// Lends its tables to the texts.
static OPENED: LazyLock<Model> = LazyLock::new(|| {
    let text = "group g = labels(\"c\"); C[g, g] = table(\"c\"), x' = interpolate(\"f\", step), x(0) = 1";
    let files = |name: &str| match name {
        "c" => Ok("g,a,b,3\na,0,1,2\nb,0,0,1\n3,4,0,0".into()),
        _ => Ok("t,f\n0,1\n1,3\n4,2".into()),
    };
    Model::parse_with(Source::new("opened", text), &files).expect("it is valid")
});

/// A text and its changes are refused, or else give a model that can be written out and read again.
pub fn read(sources: Vec<Source>) -> Option<Model> {
    let model = OPENED.reread(sources, ROOM).ok()?;
    for text in [model.expanded(), model.rewritten(|file, _| file.into())] {
        if let Err(report) = OPENED.reread(vec![Source::new("again", &text)], ROOM) {
            // Writing out may add brackets.
            assert!(report.0.contains("nested"), "{}", report.0);
        }
    }
    _ = model.smooth_at(0.0);
    Some(model)
}
