"""What `fatigue` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._fitted_curve import FLATTEST
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.fatigue._rainflow import count_signal
from bayes_extremes.fatigue._stress import same_unit

__all__ = ["FLATTEST", "SNData", "SNPosterior", "count_signal", "same_unit"]
