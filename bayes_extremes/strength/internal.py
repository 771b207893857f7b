"""What `strength` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.strength._data import Member, StrengthData, checked_member
from bayes_extremes.strength._distribution import Strengths
from bayes_extremes.strength._posterior import AveragedPosterior, StrengthPosterior
from bayes_extremes.strength._specimens import Specimens

__all__ = [
    "AveragedPosterior",
    "Member",
    "Specimens",
    "StrengthData",
    "StrengthPosterior",
    "Strengths",
    "checked_member",
]
