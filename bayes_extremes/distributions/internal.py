"""What `distributions` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.distributions._extreme import RoundedExtreme, log_survival
from bayes_extremes.distributions._field import WeakestLink

__all__ = ["RoundedExtreme", "WeakestLink", "log_survival"]
