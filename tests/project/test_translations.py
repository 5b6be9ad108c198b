from string import Formatter

from translations import source_strings, translated

from support.layers import points, refusal
from support.reference import P


def _placeholders(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


def test_every_string_has_one_finished_translation_with_the_same_placeholders():
    """``scripts/translate`` adds new strings to the files, and drops old ones."""
    entries = [entry for file in translated().values() for entry in file.items()]
    french = {english: text for english, text in entries if text}
    used = {text for strings in source_strings().values() for text in strings}
    assert used - french.keys() == set()
    assert french.keys() - used == set()
    assert len(set(entries)) == len(french)
    assert [e for e, text in french.items() if _placeholders(e) != _placeholders(text)] == []


def test_an_error_from_core_reaches_the_user_in_french_with_decimal_commas(french):
    message = refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=points("EPSG:27562", [(P[0] + 0.5, P[1])])
    )
    assert "Entité 1" in message
    assert "(600000,5\u00a0; 2200000)" in message
