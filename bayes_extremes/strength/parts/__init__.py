"""A part's stress field, reduced to what the laws of strength need. It knows nothing of fits."""

from bayes_extremes.strength.parts._body import Body
from bayes_extremes.strength.parts._field import FIELD_KEYS, StressField, with_field_read

__all__ = ["FIELD_KEYS", "Body", "StressField", "with_field_read"]
