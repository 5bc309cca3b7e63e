//! What a cell is made of.

use epidtm_arithmetic::Real;

use crate::Lanes;

/// What a kernel's cells hold: one problem, or several side by side.
pub trait Pack: Real + sealed::Doubles {
    const LANES: usize;

    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];

    /// Lets `work` alter one lane of the cells, which is copied to `room` if there are several.
    fn with_lane(cells: &mut [Self], lane: usize, room: &mut Vec<f64>, work: impl FnOnce(&mut [f64])) {
        room.clear();
        room.extend(cells.iter().map(|cell| cell.lanes()[lane]));
        work(room);
        cells.iter_mut().zip(room).for_each(|(cell, value)| cell.lanes_mut()[lane] = *value);
    }
}

mod sealed {
    /// The type is just so many doubles, aligned to 64 bytes if there are several. Machine code relies on that.
    pub trait Doubles {}

    impl Doubles for f64 {}
    impl<const N: usize> Doubles for crate::Lanes<N> {}
}

impl Pack for f64 {
    const LANES: usize = 1;

    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    fn with_lane(cells: &mut [Self], _: usize, _: &mut Vec<f64>, work: impl FnOnce(&mut [f64])) {
        work(cells);
    }
}

impl<const N: usize> Pack for Lanes<N> {
    const LANES: usize = N;

    #[inline]
    fn lanes(&self) -> &[f64] {
        &self.0
    }

    #[inline]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}
