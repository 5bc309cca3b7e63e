//! What a reader would find in an SVG.

use resvg::usvg::roxmltree::{Document, Node};

pub const FRAME: [f64; 2] = [520.0, 320.0];
pub const BLUE: &str = "#0072b2";
pub const VERMILION: &str = "#d55e00";

/// The pieces of line in this colour, in pixels from the frame's corner.
pub fn pieces(svg: &str, colour: &str) -> Vec<Vec<[f64; 2]>> {
    let point = |text: &str| {
        let (x, y) = text.trim_end_matches("h.01").split_once(' ').unwrap();
        [x.parse().unwrap(), y.parse().unwrap()]
    };
    let document = Document::parse(svg).unwrap();
    let paths = document.descendants().filter(|node| node.attribute("stroke") == Some(colour));
    paths
        .flat_map(|path| path.attribute("d").unwrap().split('M').skip(1))
        .map(|piece| piece.split('L').map(point).collect())
        .collect()
}

pub fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    document.descendants().filter(|node| node.has_tag_name("text")).map(content).collect()
}

/// The labels of the y axis from the bottom up, each with the height of its tick.
pub fn y_ticks(svg: &str) -> Vec<(String, f64)> {
    let document = Document::parse(svg).unwrap();
    let labels = document.descendants().filter(|node| node.attribute("text-anchor") == Some("end"));
    labels.map(|node| (content(node), node.attribute("y").unwrap().parse::<f64>().unwrap() - 4.0)).collect()
}

/// With `^` before what is raised.
fn content(text: Node) -> String {
    let run = |node: Node| {
        let caret = if node.has_attribute("font-size") { "^" } else { "" };
        format!("{caret}{}", node.text().unwrap())
    };
    text.children().map(run).collect()
}
