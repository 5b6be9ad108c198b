"""Programs and models written against a release keep working."""

from interface import RELEASED, facts

from support.rules import ALGORITHMS


def _released():
    return RELEASED.read_text(encoding="utf-8").splitlines()


def test_nothing_released_is_gone_and_lists_have_only_grown_at_the_end():
    now = set(facts())
    lists = [fact for fact in now if fact.endswith("|")]
    grown = (fact for fact in _released() if any(longer.startswith(fact) for longer in lists))
    assert set(_released()) - now - set(grown) == set()


def test_a_parameter_added_to_a_released_algorithm_is_optional():
    """The modeler finds a model invalid if it lacks a parameter that merely has a default."""
    released = {tuple(fact.split()[:2]) for fact in _released()}
    required = {
        (name, parameter.name())
        for name in {name for name, _ in released} & ALGORITHMS.keys()
        for parameter in ALGORITHMS[name].parameterDefinitions()
        if not parameter.flags() & parameter.Flag.FlagOptional
    }
    assert required - released == set()
