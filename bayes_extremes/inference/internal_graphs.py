"""What `inference` offers the other packages for building PyMC graphs. It imports PyMC.

This is not public: any release may change it.
"""

from bayes_extremes.inference._graph import Chain, free_parameter, normal_effects

__all__ = ["Chain", "free_parameter", "normal_effects"]
