"""The French is complete, and follows docs/french.md."""

import re
from pathlib import Path
from string import Formatter

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTranslator
from translations import source_strings, translated

from meridienne.core.messages import Message
from support.layers import points, refusal
from support.reference import P

NBSP = "\u00a0"

#: A pattern that must not be found, and what to write instead.
BANNED = {
    r"\brepères?\b(?! de nivellement)": "système géodésique, référence, point",
    r"(?<!\()\b(?-i:CRS)\b": "SCR",
    r"\bpivots?\b": "base",
    r"\bappareils?\b": "instrument",
    r"\bsystèmes? d’altitudes?\b|\bdatum\b": "système altimétrique",
    r"\bcorrections? de relief\b": "correction de terrain",
    r"\bmasque d’élévation\b": "angle de coupure",
    r"\bondulations?\b": "hauteur du géoïde",
    r"\bhauteurs? ellipsoïdiques?\b": "hauteur ellipsoïdale",
    r"\bformules? closes?\b": "formule rigoureuse",
    r"\bcliquez (?:le |la |les |l’)": "cliquez sur",
    r"\bécarts? types?\b": "écart-type",
    r"\w\(e?s\)": "{count:point|points}",
}

#: An English term, and the French that goes with it wherever it stands.
TERMS = {
    r"\bbenchmarks?\b": r"repères? de nivellement|points qui ont",
    r"\bfield books?\b": r"carnet",
    r"\btraverses?\b": r"cheminement",
    r"\bbearings?\b": r"gisement",
    r"\bellipsoidal heights?\b": r"hauteurs? ellipsoïdales?",
    r"\blinear alteration\b": r"altération linéaire",
    r"\bstandard deviations?\b": r"écarts?-types?",
    r"\belevation mask\b": r"angle de coupure",
}

#: Algorithms of QGIS, by the start of their name, and the one that the French names.
NATIVE = {
    "Swap X and Y coordinates": "Swap X and Y coordinates",
    "Segmentize": "Segmentize by maximum distance",
}
#: Quoted, with a capital, but no label.
NOT_LABELS = {"Time (UTC-4)", "WGS84", "RINEX VERSION / TYPE"}
SHORT_NAMES = {"Convert heights": "Convert heights and altitudes"}

#: What is typed or read as it stands: a code, a time of day, an expression's text.
LITERAL = re.compile(
    r"\{[^{}]*\}|(?:EPSG|IGNF|meridienne):|https?://|\d:\d|(?<!\w)'[^']*'|=\"\w+\"|\d;\d|[NE];\d"
)
#: Numbers that keep a point: versions, names, and what is typed or stored with one.
POINTED = re.compile(
    r"(?:LAS|RINEX|QGIS|Comp3D|version|format|GSI) \d+\.\d+(?: et \d\.\d)?|[A-Z]\d+\.\d+"
    r"|\b\d+\.\d{4,}(?= vaut| et | au format)|\b\d{6,}\.\d{3}\b"
)


@pytest.fixture(scope="module")
def catalogue():
    """Without the lists of search words, which hold what people type, right or wrong."""
    entries = (entry for file in translated().values() for entry in file.items())
    return {e: f for e, f in entries if f and not re.match(r"[^,]+,[^ ,][^,]*,[^ ]", e)}


def _placeholders(text):
    """A count is the same with or without its plural form. A form alone shows no value."""
    return {
        (name, "" if "|" in form else form)
        for _, name, form, _ in Formatter().parse(text)
        if name is not None and not form.startswith("~")
    }


def _unqualified(label):
    """Without the unit or the examples that follow it in brackets."""
    return re.sub(r" \([^()]*\)$", "", label)


def test_every_string_has_one_finished_translation_with_the_same_placeholders():
    """``scripts/translate`` adds new strings to the files, and drops old ones."""
    entries = [entry for file in translated().values() for entry in file.items()]
    french = {english: text for english, text in entries if text}
    used = {text for strings in source_strings().values() for text in strings}
    assert used - french.keys() == set()
    assert french.keys() - used == set()
    assert len(set(entries)) == len(french)
    assert [e for e, text in french.items() if _placeholders(e) != _placeholders(text)] == []


def test_a_plural_form_has_two_words_and_a_count_that_the_english_gives(catalogue):
    for english, french in catalogue.items():
        given = {name for _, name, _, _ in Formatter().parse(english)}
        for _, name, form, _ in [*Formatter().parse(english), *Formatter().parse(french)]:
            if form and "|" in form:
                assert name in given, french
                assert form.count("|") == 1, french


@pytest.mark.parametrize(
    ("count", "english", "french"),
    [
        (0, "0 points are", "0 point est"),
        (1, "1 point is", "1 point est"),
        (1.5, "1.5 points are", "1,5 point est"),
        (2, "2 points are", "2 points sont"),
    ],
)
def test_the_plural_starts_at_two_in_french_and_spares_only_one_in_english(count, english, french):
    message = Message("{count:point|points} {count:~is|are}", count=count)
    assert message.render() == english
    assert message.render(lambda _: "{count:point|points} {count:~est|sont}", ",") == french


def test_a_quoted_label_or_algorithm_is_quoted_by_its_own_french(catalogue):
    labels = {}
    for english, french in catalogue.items():
        for name in (english, _unqualified(english)):
            labels.setdefault(name, set()).update((french, _unqualified(french)))
    wrong = [
        (quoted, french)
        for english, french in catalogue.items()
        for quoted in re.findall("“([A-Z][^”{]*)”", english)
        if quoted not in NOT_LABELS | NATIVE.keys()
        and not any(
            f"«{NBSP}{label}{NBSP}»" in french
            for label in labels.get(SHORT_NAMES.get(quoted, quoted), ())
        )
    ]
    assert wrong == []


@pytest.mark.parametrize("quoted", NATIVE)
def test_an_algorithm_of_qgis_is_quoted_as_qgis_names_it_in_french(quoted, catalogue, french):
    translator = QTranslator()
    if not translator.load(str(Path(QgsApplication.i18nPath(), "qgis_fr.qm"))):
        pytest.skip("This QGIS has no French.")
    name = translator.translate("QObject", NATIVE[quoted])
    texts = [text for english, text in catalogue.items() if f"“{quoted}”" in english]
    assert texts
    assert [text for text in texts if f"«{NBSP}{name}{NBSP}»".lower() not in text.lower()] == []


def test_the_text_of_an_expression_keeps_the_quotes_that_it_is_typed_with(catalogue):
    wrong = [
        french
        for english, french in catalogue.items()
        if any(word not in french for word in re.findall(r"(?<![\w°])'[\w.:]+'", english))
    ]
    assert wrong == []


@pytest.mark.parametrize("pattern", BANNED)
def test_a_word_that_the_glossary_replaces_is_not_used(pattern, catalogue):
    found = [text for text in catalogue.values() if re.search(pattern, text, re.IGNORECASE)]
    assert found == [], f"Write: {BANNED[pattern]}"


@pytest.mark.parametrize("term", TERMS)
def test_a_term_of_the_trade_always_has_the_same_french(term, catalogue):
    texts = [text for english, text in catalogue.items() if re.search(term, english, re.IGNORECASE)]
    assert texts
    assert [text for text in texts if not re.search(TERMS[term], text, re.IGNORECASE)] == []


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(r"['\"“”]", id="apostrophes are ’ and quotes « »"),
        pytest.param(rf"(?<![{NBSP}(])[:;?!%»]|«(?!{NBSP})", id="no-break spaces"),
        pytest.param(r"\d\.\d", id="decimal commas"),
        pytest.param(r"\.\.\.|\S  +\S| [,.](?:\s|$)", id="ellipses and stray spaces"),
    ],
)
def test_typography(fault, catalogue):
    def prose(text):
        return LITERAL.sub("x", POINTED.sub("x", text))

    assert [text for text in catalogue.values() if re.search(fault, prose(text))] == []


def test_an_error_from_core_reaches_the_user_in_french_with_decimal_commas(french):
    message = refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=points("EPSG:27562", [(P[0] + 0.5, P[1])])
    )
    assert "Entité 1" in message
    assert "(600000,5\u00a0; 2200000)" in message
