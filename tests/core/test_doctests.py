import doctest
import pkgutil
from importlib import import_module

import meridienne.core


def test_the_examples_in_docstrings_hold():
    names = [m.name for m in pkgutil.walk_packages(meridienne.core.__path__, "meridienne.core.")]
    results = [doctest.testmod(import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
