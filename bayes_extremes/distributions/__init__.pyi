from ._field import FieldMax as FieldMax
from ._field import FieldStrength as FieldStrength
