"""What the tests that run over every algorithm share."""

from collections.abc import Mapping

from qgis.core import QgsApplication, QgsProcessingException

from support.cases import CASES
from support.layers import run


class _Registered(Mapping):
    """The toolbox's stand-ins by name, looked up anew: refreshing the toolbox deletes them."""

    @staticmethod
    def _all():
        found = QgsApplication.processingRegistry().providerById("meridienne").algorithms()
        return {algorithm.name(): algorithm for algorithm in found}

    def __getitem__(self, name):
        return self._all()[name]

    def __iter__(self):
        return iter(self._all())

    def __len__(self):
        return len(self._all())


ALGORITHMS = _Registered()
# It has no layer and no output file, and its default source is on the web.
RUNNABLE = sorted(set(ALGORITHMS) - {"installgrids"})


def destinations(name):
    definitions = ALGORITHMS[name].destinationParameterDefinitions()
    return [definition for definition in definitions if definition.createByDefault()]


def full_case(name, folder):
    """Its case, with the outputs that a dialog would ask for."""
    return {d.name(): "TEMPORARY_OUTPUT" for d in destinations(name)} | CASES[name](folder)


def plain_outcome(name, parameters):
    """The results, or None after a refusal that is a message and not a crash."""
    try:
        return run(name, **parameters)
    except QgsProcessingException as error:
        message = str(error)
    assert "Traceback" not in message, message
    return None
