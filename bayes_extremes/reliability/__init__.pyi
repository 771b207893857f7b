from . import eimer as eimer
from ._answer import ReliabilityAnswer as ReliabilityAnswer
from ._design_point import DesignPoint as DesignPoint
from ._model import ReliabilityModel as ReliabilityModel
from ._named import Distribution as Distribution
from ._native import native_distribution as native_distribution
from ._variable_load import VariableLoad as VariableLoad
