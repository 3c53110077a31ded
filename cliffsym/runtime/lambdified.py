"""What `lambdify` calls for a sum of residues. The program finds its helpers among this module's names."""

import sys
from builtins import abs  # noqa: UP029 - lambdify has put NumPy's in its place
from collections.abc import Callable
from typing import Any

import numpy

# ruff: noqa: F401
from cliffsym.runtime.clusters import joined_modes, mode_weights
from cliffsym.runtime.cubics import cubic_moments, cubic_roots
from cliffsym.runtime.double_doubles import DoubleDouble, as_double_double, double_double_ratio, to_double
from cliffsym.runtime.modes import (
    faded_by,
    least_of,
    mode_growth,
    pair_of_modes,
    plus_root,
    shifted_growth,
    two_modes,
    unit_of_time,
    wave_integrals,
)
from cliffsym.runtime.moments import mode_moments, refined_by, wide_pair, wide_sum
from cliffsym.runtime.other_functions import (
    by_side,
    contour_series,
    function_weights,
    logarithm_near,
    logarithm_series,
    nearly_real,
    onto_real_axis,
    power_near,
    power_series,
)
from cliffsym.runtime.points import evaluated_at, real_for, square_root
from cliffsym.runtime.polynomials import polynomial_roots, root_blurs, wide_roots


def sum_of_residues(program: Callable[[Any], Callable[..., Any]], *inputs: Any) -> Any:
    return numpy.asarray(evaluated_at(program(sys.modules[__name__]), *inputs)[0])[()]
