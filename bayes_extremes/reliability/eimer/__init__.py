"""Eimer's theory of safety in time, for use with `ReliabilityModel`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
