//! The letters of a recurrence, chosen so that none is also one of the model's names.

use epidtm_model::{Model, name_key};
use rustc_hash::FxHashSet;

use crate::tree::Formula;

pub(super) struct Notation {
    /// The order: k, unless that is taken.
    pub k: String,
    /// The index of sums.
    pub m: String,
    pub delta: String,
    /// Auxiliary series are this with a number.
    pub auxiliary: String,
}

/// Which coefficient of a series is meant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Zero,
    K,
    M,
    KMinusM,
}

impl Notation {
    pub fn new(model: &Model) -> Self {
        // `U_1` and `U1` look alike in print.
        let look = |name: &str| name_key(name).replace('_', "");
        let mut taken: FxHashSet<String> = model.names().map(look).collect();
        let stems = taken.iter().map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned());
        let mut stems: FxHashSet<String> = stems.collect();
        let choose = |taken: &mut FxHashSet<String>, wishes: &[&str]| {
            let doubled = (2..).map(|count| wishes[0].repeat(count));
            let mut candidates = wishes.iter().map(|&wish| wish.to_owned()).chain(doubled);
            candidates.find(|name| taken.insert(look(name))).expect("the candidates have no end")
        };
        Self {
            k: choose(&mut taken, &["k", "n", "j", "i", "p", "q"]),
            m: choose(&mut taken, &["m", "l", "j", "r", "i", "s"]),
            delta: choose(&mut taken, &["δ", "δ_K", "δ_Kr"]),
            auxiliary: choose(&mut stems, &["U", "W", "F", "G", "H", "Z"]),
        }
    }

    /// `k-m+1` and the like.
    pub fn index(&self, order: Order, shift: isize) -> Formula {
        let (k, m) = (Formula::name(&self.k), Formula::name(&self.m));
        let variables = match order {
            Order::Zero => vec![],
            Order::K => vec![k],
            Order::M => vec![m],
            Order::KMinusM => vec![k, -m],
        };
        let shift = Formula::whole(shift.unsigned_abs()).signed(shift < 0);
        match Formula::sum(variables.into_iter().chain([shift])) {
            Formula::Sum(terms) => Formula::Index(terms),
            single => single,
        }
    }

    /// The transform of t^power about 0.
    pub fn impulse(&self, order: Order, power: usize) -> Formula {
        Formula::at(&self.delta, self.index(order, -(power as isize)))
    }

    /// `(k+1) (k+2) ... (k+count)`.
    pub fn rising(&self, order: Order, count: usize) -> Formula {
        Formula::product((1..=count as isize).map(|shift| self.index(order, shift)))
    }

    /// The coefficient of a series or of its derivative: that of `x'` is `(k+1) x(k+1)`.
    pub fn coefficient(&self, name: &str, order: Order) -> Formula {
        let (bare, primes) = without_primes(name);
        self.rising(order, primes).times(Formula::at(bare, self.index(order, primes as isize)))
    }

    /// The sum over m from `first` to k + `shift`, with the sign of `body` outside.
    pub fn summation(&self, first: usize, shift: isize, body: Formula) -> Formula {
        let (is_negative, body) = body.unsigned();
        let limits = [Formula::whole(first), self.index(Order::K, shift)].into();
        Formula::Summation { index: self.m.clone(), limits, body: body.into() }.signed(is_negative)
    }
}

pub(super) fn without_primes(name: &str) -> (&str, usize) {
    let bare = name.trim_end_matches('\'');
    (bare, name.len() - bare.len())
}
