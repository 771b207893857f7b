"""Figures on Matplotlib axes, and the HTML page that collects them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
