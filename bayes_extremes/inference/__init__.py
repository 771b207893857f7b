"""The core that every model shares: priors, sampling, checks, estimates and saving."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
