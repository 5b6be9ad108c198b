"""A small, sound run of each algorithm, from which ``test_rules`` derives its variants.

Each module has one function an algorithm, named after its id. It takes a scratch folder, gives
the input parameters, and needs no reference data. Layers are memory layers.
"""

import pkgutil
from importlib import import_module

CASES = {
    name: function
    for module in (import_module(f".{m.name}", __name__) for m in pkgutil.iter_modules(__path__))
    for name, function in vars(module).items()
    if getattr(function, "__module__", "") == module.__name__ and not name.startswith("_")
}

#: Parameters, other than options and flags, that bring other fields to an algorithm's case.
VARIANTS = {
    "addcoordinates": ["TARGET_CRS=EPSG:2154", "TARGET_CRS=EPSG:4964"],
    "geodesiclines": ["SPACING=10000"],
}
