"""What `reliability` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.reliability._risk import bounded_index

__all__ = ["bounded_index"]
