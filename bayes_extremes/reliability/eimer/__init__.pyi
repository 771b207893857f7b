from ._damage import damage_history as damage_history
from ._damage import damage_in_time as damage_in_time
from ._damage import linear_damage as linear_damage
from ._maximum import MaximumLoad as MaximumLoad
from ._residual import falling_strength as falling_strength
from ._residual import grain_strength as grain_strength
from ._residual import wohler_strength as wohler_strength
