from ._covering import covering_scale as covering_scale
from ._extreme import GenExtreme as GenExtreme
from ._extreme import GenPareto as GenPareto
from ._field import FieldMax as FieldMax
from ._field import FieldStrength as FieldStrength
