//! A sweep's measures against the value that varies fastest.

use epidtm_arithmetic::readable;
use epidtm_plot::Curve;

use super::check_size;
use crate::{Error, Figure, Plot};

/// A panel for each measure, and in it a curve for each choice of the other varied values.
pub(crate) fn of_sweep(
    columns: &[String],
    varied: usize,
    values: &[f64],
    plot: &Plot,
) -> Result<Figure, Error> {
    plot.check_plain("a sweep")?;
    let rows: Vec<&[f64]> = values.chunks_exact(columns.len()).collect();
    let x = varied - 1;
    let series: Vec<_> = rows.chunk_by(|a, b| a[..x] == b[..x]).collect();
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
