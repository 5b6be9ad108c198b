"""What the tests that run over every algorithm share."""

from qgis.core import QgsApplication, QgsProcessingException

from support.cases import CASES
from support.layers import run

ALGORITHMS = {
    algorithm.name(): algorithm
    for algorithm in QgsApplication.processingRegistry().providerById("meridienne").algorithms()
}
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
