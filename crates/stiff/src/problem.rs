//! The equations and the linear solver in the form that diffsol asks for.

use std::cell::RefCell;

use diffsol::{
    ConstantOp, FaerContext, FaerSparseMat, FaerVec, LaError, LaLinearOp, Matrix, NonLinearOp,
    NonLinearOpJacobian, OdeEquations, OdeEquationsRef, OdeSolverOptions, OdeSolverProblem, Op, UnitCallable,
    Vector, VectorCommon,
};
use faer::sparse::SymbolicSparseColMat;

use crate::equations::Equations;
use crate::linear::Linear;

pub(crate) type Column = FaerVec<f64>;
type Sparse = FaerSparseMat<f64>;

pub(crate) fn values(column: &Column) -> &[f64] {
    column.inner().col_as_slice(0)
}

fn values_mut(column: &mut Column) -> &mut [f64] {
    column.inner_mut().col_as_slice_mut(0)
}

/// A run whose clock starts at zero, so that the steps after a late restart can be as short as they need.
pub(crate) struct Run<'a> {
    pub equations: &'a RefCell<Equations>,
    /// The model's time when the clock starts.
    pub origin: f64,
    pub start: &'a [f64],
    pub context: FaerContext,
}

impl Run<'_> {
    pub fn problem(self, relative: f64, absolute: &[f64], first_step: f64) -> OdeSolverProblem<Self> {
        OdeSolverProblem {
            rtol: relative,
            atol: Column::from_slice(absolute, self.context),
            t0: 0.0,
            h0: first_step,
            // Failures within a step end at the shortest step, which may be hundreds of decades away.
            ode_options: OdeSolverOptions {
                max_error_test_failures: 1000,
                max_nonlinear_solver_failures: 1000,
                max_timestep_growth: Some(10.0),
                min_timestep_growth: Some(1.2),
                min_timestep_shrink: Some(0.2),
                ..Default::default()
            },
            eqn: self,
            integrate_out: false,
            sens_rtol: None,
            sens_atol: None,
            out_rtol: None,
            out_atol: None,
            param_rtol: None,
            param_atol: None,
            adjoint_rtol: None,
            adjoint_atol: None,
            ic_options: Default::default(),
        }
    }
}

impl Op for Run<'_> {
    type T = f64;
    type V = Column;
    type M = Sparse;
    type C = FaerContext;

    fn context(&self) -> &FaerContext {
        &self.context
    }

    fn nstates(&self) -> usize {
        self.start.len()
    }

    fn nout(&self) -> usize {
        self.start.len()
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl ConstantOp for Run<'_> {
    fn call_inplace(&self, _: f64, state: &mut Column) {
        values_mut(state).copy_from_slice(self.start);
    }
}

impl NonLinearOp for Run<'_> {
    fn call_inplace(&self, state: &Column, elapsed: f64, rates: &mut Column) {
        let mut equations = self.equations.borrow_mut();
        let found = equations.rates.evaluate(self.origin + elapsed, values(state));
        values_mut(rates).iter_mut().zip(found).for_each(|(rate, value)| *rate = value);
    }
}

impl NonLinearOpJacobian for Run<'_> {
    fn jac_mul_inplace(&self, state: &Column, elapsed: f64, vector: &Column, product: &mut Column) {
        self.jacobian(state, elapsed).gemv(1.0, vector, 0.0, product);
    }

    fn jacobian_inplace(&self, state: &Column, elapsed: f64, jacobian: &mut Sparse) {
        let mut equations = self.equations.borrow_mut();
        let found = equations.jacobian(self.origin + elapsed, values(state));
        jacobian.inner_mut()[0].val_mut().iter_mut().zip(found).for_each(|(entry, value)| *entry = value);
    }

    fn jacobian_sparsity(&self) -> Option<SymbolicSparseColMat<usize>> {
        Some(self.equations.borrow().pattern.clone())
    }
}

impl<'a> OdeEquationsRef<'a> for Run<'_> {
    type Rhs = &'a Self;
    type Init = &'a Self;
    type Mass = UnitCallable<Sparse>;
    type Root = UnitCallable<Sparse>;
    type Out = UnitCallable<Sparse>;
    type Reset = UnitCallable<Sparse>;
}

impl OdeEquations for Run<'_> {
    fn rhs(&self) -> &Self {
        self
    }

    fn init(&self) -> &Self {
        self
    }

    fn mass(&self) -> Option<UnitCallable<Sparse>> {
        None
    }

    fn set_params(&mut self, _: &Column) {}

    fn get_params(&self, _: &mut Column) {}
}

/// Lends diffsol a [`Linear`] that outlives its solver. diffsol needs a default, which is never used.
#[derive(Default)]
pub(crate) struct Lent<'a>(Option<(&'a RefCell<Linear>, Sparse)>);

impl<'a> Lent<'a> {
    pub fn new(linear: &'a RefCell<Linear>, run: &Run) -> Self {
        let matrix = Sparse::new_from_sparsity(run.nout(), run.nout(), run.jacobian_sparsity(), run.context);
        Self(Some((linear, matrix)))
    }
}

impl diffsol_la::LinearSolver<Sparse> for Lent<'_> {
    fn set_sparsity<C: LaLinearOp<V = Column, T = f64, M = Sparse, C = FaerContext>>(&mut self, _: &C) {}

    fn set_linearisation<C: LaLinearOp<V = Column, T = f64, M = Sparse, C = FaerContext>>(&mut self, op: &C) {
        if let Some((linear, matrix)) = &mut self.0 {
            op.matrix_inplace(matrix);
            linear.borrow_mut().factor(matrix.inner_mut()[0].val_mut());
        }
    }

    fn solve_in_place(&self, vector: &mut Column) -> Result<(), LaError> {
        let is_solved =
            self.0.as_ref().is_some_and(|(linear, _)| linear.borrow_mut().solve(values_mut(vector)));
        is_solved.then_some(()).ok_or_else(|| LaError::Other("singular".into()))
    }

    fn solve_transpose_in_place(&self, _: &mut Column) -> Result<(), LaError> {
        Err(LaError::Other("only adjoints need the transpose".into()))
    }
}
