"""A solver and analyser for compartmental epidemic models, built on the differential transform method.

Each command of the `epidtm` program is a method of `Model`, and each of its options is a keyword.

>>> import epidtm
>>> model = epidtm.Model("k = 2, x' = k, x(0) = 1")
>>> model.solve(at=[0, 3], set={"k": 5})["x"]
array([ 1., 16.])
"""

from . import _native
from ._analysis import Analysis, Equilibrium
from ._errors import Error, InputError, ModelWarning, RunError
from ._fit import Estimate, Fit
from ._model import Model, load, models
from ._series import Series
from ._table import Table

__version__: str = _native.VERSION

__all__ = [
    "Analysis",
    "Equilibrium",
    "Error",
    "Estimate",
    "Fit",
    "InputError",
    "Model",
    "ModelWarning",
    "RunError",
    "Series",
    "Table",
    "load",
    "models",
]

# Tracebacks and pickles then name each class by where it will stay.
for _name in __all__:
    globals()[_name].__module__ = __name__
