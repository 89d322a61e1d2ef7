import sys

from junjo.moved import MovedModules

__version__ = "1.0.0"

sys.meta_path.insert(0, MovedModules())
