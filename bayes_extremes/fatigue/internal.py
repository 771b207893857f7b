"""What `fatigue` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._posterior import SNPosterior

__all__ = ["SNData", "SNPosterior"]
