"""What `strength` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.strength._codes import code_values
from bayes_extremes.strength._data import FORMS, Member, StrengthData, checked_member
from bayes_extremes.strength._distribution import Strengths
from bayes_extremes.strength._fractiles import checked_fractiles
from bayes_extremes.strength._posterior import AveragedPosterior, StrengthPosterior
from bayes_extremes.strength._specimens import Specimens
from bayes_extremes.strength.parts import with_field_read

__all__ = [
    "FORMS",
    "AveragedPosterior",
    "Member",
    "Specimens",
    "StrengthData",
    "StrengthPosterior",
    "Strengths",
    "checked_fractiles",
    "checked_member",
    "code_values",
    "with_field_read",
]
