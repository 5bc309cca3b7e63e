//! The results of many runs.

use epidtm_arithmetic::readable;
use epidtm_plot::{Axis, Band, Curve, Heat, Line, Panel};

use super::check_size;
use crate::{Error, Figure, Plot};

/// The shares of the runs that lie below a fan's edges and its middle.
pub(crate) const QUANTILES: [f64; 5] = [0.025, 0.25, 0.5, 0.75, 0.975];
/// The colours that tell curves apart. A grid with more is a heat map.
const MOST_CURVES: usize = 8;
/// More points than this hide each other.
const MOST_POINTS: usize = 1000;

/// From each time with its [`QUANTILES`].
pub(crate) fn fan(plot: &Plot, name: &str, rows: &[(f64, Vec<f64>)]) -> Panel {
    let band = |label: &str, low: usize, high: usize| {
        let points = rows.iter().map(|(time, quantiles)| (*time, quantiles[low], quantiles[high])).collect();
        Band { label: label.into(), points, colour: 0 }
    };
    let median = Curve::new("median", rows.iter().map(|row| (row.0, row.1[2])).collect(), 0);
    Panel {
        bands: vec![band("95% of runs", 0, 4), band("50% of runs", 1, 3)],
        ..plot.panel("t", name, vec![median])
    }
}

/// A panel for each measure and varied value, with a point for each of some evenly chosen runs.
pub(crate) fn of_sample(
    columns: &[String],
    varied: usize,
    values: &[f64],
    plot: &Plot,
) -> Result<Figure, Error> {
    plot.check_plain("a sweep")?;
    check_size((columns.len() - varied) * varied, 1)?;
    let rows =
        || values.chunks_exact(columns.len()).step_by((values.len() / columns.len() / MOST_POINTS).max(1));
    let panel = |x: usize, y: usize| {
        let points =
            Curve { line: Line::Markers, ..Curve::new("", rows().map(|row| (row[x], row[y])).collect(), 0) };
        plot.panel(&columns[x], &columns[y], vec![points])
    };
    plot.figure((varied..columns.len()).flat_map(|y| (0..varied).map(move |x| panel(x, y))).collect())
}

/// A panel for each measure, and in it a curve for each choice of the other varied values.
pub(crate) fn of_grid(
    columns: &[String],
    varied: usize,
    values: &[f64],
    plot: &Plot,
) -> Result<Figure, Error> {
    plot.check_plain("a sweep")?;
    let rows: Vec<&[f64]> = values.chunks_exact(columns.len()).collect();
    let x = varied - 1;
    let series: Vec<_> = rows.chunk_by(|a, b| a[..x] == b[..x]).collect();
    if varied == 2 && series.len().min(series[0].len()) > MOST_CURVES && rows[0][1] != rows[1][1] {
        let centres =
            [series[0].iter().map(|row| row[1]).collect(), series.iter().map(|rows| rows[0][0]).collect()];
        let map = |measure: usize| {
            let heat = Heat {
                centres: centres.clone(),
                values: rows.iter().map(|row| row[measure]).collect(),
                is_log: plot.is_log,
            };
            let (x, y) = (Axis::linear(&columns[1]), Axis::linear(&columns[0]));
            Panel { title: columns[measure].clone(), x, y, heat: Some(heat), ..Panel::default() }
        };
        return plot.figure((varied..columns.len()).map(map).collect());
    }
    check_size(columns.len() - varied, series.len())?;
    let panel = |measure: usize| {
        let curves = series.iter().enumerate().map(|(index, rows)| {
            let fixed = columns
                .iter()
                .zip(&rows[0][..x])
                .map(|(name, &value)| format!("{name} = {}", readable(value, 6)));
            let points = rows.iter().map(|row| (row[x], row[measure])).collect();
            Curve::new(fixed.collect::<Vec<_>>().join(", "), points, index)
        });
        plot.panel(&columns[x], &columns[measure], curves.collect())
    };
    plot.figure((varied..columns.len()).map(panel).collect())
}
