"""Wall and soil tests, from logger files to experiment / estimate ratios.

`__init__.pyi` lists the public names; see docs/api.md. Each is imported on first use, so that `import kabelab` is
instant.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
