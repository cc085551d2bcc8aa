"""Exact determinants of polynomial matrices, and spanning trees counted by weight.

The names in `__all__` are the whole public interface. Every module below is private.
"""

import lazy_loader

from polydet.base._version import __version__ as __version__

# A module is imported when one of its names is first used, so that small jobs start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
