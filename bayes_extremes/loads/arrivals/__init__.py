"""When events arrive: a log-Gaussian Cox process. Its PyMC graph is in `graph`.

This is not public: any release may change it.
"""

from bayes_extremes.loads.arrivals._arrivals import Arrivals

__all__ = ["Arrivals"]
