"""What `ops` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.ops._cells import (
    centre_gradients,
    contour_curvatures,
    face_keys,
    gather,
    gather_by_rung,
    knots,
    principal_stresses,
    quadrature_points,
    scatter,
)
from bayes_extremes.ops._compile import Array, evaluate, kernel
from bayes_extremes.ops._cox import (
    COUNT,
    EXPOSURE,
    TERMS,
    cox_log_likelihood,
    sample_expected_counts,
)
from bayes_extremes.ops._extreme import (
    EXTREME,
    NO_TABLE,
    PARETO,
    excess_at,
    extreme_at_variate,
    extreme_log_probability,
    extreme_variate,
    variate_of,
)
from bayes_extremes.ops._fatigue_test import NO_LIMIT, fatigue_log_likelihood
from bayes_extremes.ops._loading import Loading, profile_table, require_uniform
from bayes_extremes.ops._part import (
    LADDER_STEP,
    part_at_hazard,
    part_hazard_shares,
    part_log_hazard,
)
from bayes_extremes.ops._positive import normal_equivalent, positive_strength, tangent_stress
from bayes_extremes.ops._random_limit import random_limit_log_likelihood
from bayes_extremes.ops._strength import (
    DENSITY,
    FAILURE,
    MARGINALS,
    NO_PROFILES,
    NORMAL,
    ON_SURFACE,
    SURVIVAL,
    UNIFORM,
    WEIBULL,
    strength_at_hazard,
    strength_log_probability,
)

__all__ = [
    "COUNT",
    "DENSITY",
    "EXPOSURE",
    "EXTREME",
    "FAILURE",
    "LADDER_STEP",
    "MARGINALS",
    "NORMAL",
    "NO_LIMIT",
    "NO_PROFILES",
    "NO_TABLE",
    "ON_SURFACE",
    "PARETO",
    "SURVIVAL",
    "TERMS",
    "UNIFORM",
    "WEIBULL",
    "Array",
    "Loading",
    "centre_gradients",
    "contour_curvatures",
    "cox_log_likelihood",
    "evaluate",
    "excess_at",
    "extreme_at_variate",
    "extreme_log_probability",
    "extreme_variate",
    "face_keys",
    "fatigue_log_likelihood",
    "gather",
    "gather_by_rung",
    "kernel",
    "knots",
    "normal_equivalent",
    "part_at_hazard",
    "part_hazard_shares",
    "part_log_hazard",
    "positive_strength",
    "principal_stresses",
    "profile_table",
    "quadrature_points",
    "random_limit_log_likelihood",
    "require_uniform",
    "sample_expected_counts",
    "scatter",
    "strength_at_hazard",
    "strength_log_probability",
    "tangent_stress",
    "variate_of",
]
