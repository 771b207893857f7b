"""Bhattacharya's own method for the largest load, one function for each of his equations."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
