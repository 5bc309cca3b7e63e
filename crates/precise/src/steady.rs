//! Which series provably never move. No finite number of zero coefficients can show that.

use epidtm_series::{Op, Row, Tape};

use crate::numbers::Checked;

/// For each series, whether it keeps its start value for ever. `table` is an expansion to order 1 or more.
///
/// All are supposed steady at first. What survives is a set whose members keep each other steady.
pub(crate) fn steady<A: Checked>(
    n: &A,
    tape: &Tape,
    constants: &[A::Value],
    table: &[A::Value],
) -> Vec<bool> {
    let stride = table.len() / tape.series();
    let mut readers = vec![Vec::new(); tape.series()];
    for (series, rate) in tape.rates.iter().enumerate() {
        rate.terms.iter().for_each(|&(_, term)| readers[term].push(series));
    }
    for (series, op) in tape.numbered_ops() {
        op.operands().into_iter().for_each(|operand| readers[operand].push(series));
    }

    let mut is_steady = vec![true; tape.series()];
    let mut pending: Vec<usize> = (0..tape.series()).collect();
    while let Some(series) = pending.pop() {
        if !is_steady[series] {
            continue;
        }
        let stays_zero = |series: usize| is_steady[series] && n.is_zero(&table[series * stride]);
        let holds =
            |row: &Row| row.terms.iter().all(|&(factor, of)| is_steady[of] || n.is_zero(&constants[factor]));
        is_steady[series] = match series.checked_sub(tape.compartments()).map(|index| &tape.ops[index]) {
            None => n.is_zero(&table[series * stride + 1]) && holds(&tape.rates[series]),
            Some(Op::Time) => false,
            Some(Op::Linear(row)) => holds(row),
            Some(&Op::Select(_, a, b)) => is_steady[a] && is_steady[b],
            Some(&Op::Product(a, b)) => is_steady[a] && is_steady[b] || stays_zero(a) || stays_zero(b),
            Some(&Op::Quotient(a, b)) => is_steady[a] && is_steady[b] || stays_zero(a),
            Some(
                &(Op::Power { base: argument, .. }
                | Op::Chain { argument, .. }
                | Op::Inverse { argument, .. }),
            ) => is_steady[argument],
        };
        if !is_steady[series] {
            pending.extend(&readers[series]);
        }
    }
    is_steady
}
