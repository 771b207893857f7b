"""What `ops` offers the other packages for building PyMC graphs. It imports PyMC.

This is not public: any release may change it.
"""

from bayes_extremes.ops._coordinates import (
    Link,
    covering_link,
    farthest,
    in_coordinate,
    interval_link,
)
from bayes_extremes.ops._field_ops import at_hazard, field_max_quantile, log_probability
from bayes_extremes.ops._kernel_op import KernelOp, Tensor

__all__ = [
    "KernelOp",
    "Link",
    "Tensor",
    "at_hazard",
    "covering_link",
    "farthest",
    "field_max_quantile",
    "in_coordinate",
    "interval_link",
    "log_probability",
]
