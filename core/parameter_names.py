"""How a message names the parameters of whatever shows it.

Templates name a parameter by its id: “Give the source CRS (SOURCE_CRS)”. A dialog shows a label
instead, and a panel or another algorithm may have no such parameter at all.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

#: Where there is no such parameter, advice on these still holds: a CRS comes from somewhere.
_CRS_IDS = frozenset({"SOURCE_CRS", "TARGET_CRS", "BASE_CRS", "PROJECTION", "CRS"})
#: The other ids in messages that several algorithms or panels share. Without them, advice goes.
_OPTION_IDS = frozenset(
    re.findall(
        r"\w+",
        "ALTITUDES ALTITUDE_FIELD ANGLE_FORMAT ANTEX AZIMUTH BAND BASE_ALTITUDE BASE_ANTENNA "
        "BASE_HEIGHT BASE_MORE BASE_POINT BASE_XYZ BODY CAP CHECK_AREA CONVENTION "
        "CREATION_OPTIONS DECIMAL_MARK DEC_FIELD DEGREE DISTANCE END END_X END_Y EPOCH EXACT "
        "EXTENT FILE GRID HEIGHT_FIELD HEIGHT_KIND INPUT INTERVAL INVERSE LENGTH LENGTH_UNIT "
        "MEAN_HEIGHT METHOD MODEL MODEL_EPOCH NAME_FIELD ORDER_FIELD PIXEL_SIZE RA_FIELD REDUCE "
        "REJECTED RESAMPLING RESOLUTION ROTATION ROVER_ANTENNA SCALE SEPARATOR SHEET SIGMA "
        "SIGMA_CENTRING SKIP_OUTSIDE START START_X START_Y STATION TARGET TARGET_NAME_FIELD "
        "TERRAIN TERRAIN_RADIUS TIME_FIELD X_COLUMN X_FIELD Y_COLUMN Y_FIELD Z_COLUMN",
    )
)
#: Ids that are also words of the trade. They name a parameter only alone in brackets.
_WORDS = frozenset({"CRS", "DEM", "ANTEX", "DUT1", "PPM", "TX", "TY", "TZ", "RX", "RY", "RZ"})

_ID = r"(?<![\w{])[A-Z][A-Z0-9_]+(?![\w=])"
_MENTION = re.compile(rf"(?P<space>\s)\((?P<ids>{_ID}(?:, {_ID})*)\)|{_ID}")
_BRACKETS = re.compile(r"\s\([^()]*\)")
_SENTENCE_END = re.compile(r"(?<=\.)\s")
_CLAUSE_START = re.compile(r",?\s(?:or|ou),?\s|,\s(?:with|avec)\s|\s?[;:]\s")
_CLOSING_QUOTES = ("”", "»")


@dataclass(frozen=True)
class ParameterNames:
    """The ``labels`` of the parameters at hand, by id. With none, it stands for a panel.

    >>> advice = "It is far away. Move it, or turn off the check (CHECK_AREA)."
    >>> ParameterNames({"CHECK_AREA": "Refuse far points"}).resolved(advice)
    'It is far away. Move it, or turn off the check (“Refuse far points” [CHECK_AREA]).'
    >>> ParameterNames().resolved(advice)
    'It is far away. Move it.'
    """

    labels: Mapping[str, str] = field(default_factory=dict)
    #: Scripts know a parameter by its id, which dialogs do not show.
    with_ids: bool = True
    advanced: Collection[str] = ()
    #: Templates of a ``label``, in the reader's language.
    quoted: str = "“{label}”"
    under_advanced: str = "{label}, in the advanced parameters"

    def named(self, name: str) -> str:
        """A parameter as the reader knows it."""
        if name not in self.labels:
            return name
        label = self.quoted.format(label=self.labels[name])
        return f"{label} [{name}]" if self.with_ids else label

    def resolved(self, template: str) -> str:
        """A template with labels for ids, and with no advice on parameters that are lacking."""
        if not _MENTION.search(template):
            return template
        if self._lacking(template):
            sentences = _SENTENCE_END.split(template)
            kept = (self._pruned(text, is_first=not i) for i, text in enumerate(sentences))
            template = " ".join(filter(None, kept))
        return _MENTION.sub(self._mention, template)

    def _lacking(self, text: str) -> list[tuple[int, str]]:
        """The place and the id of each parameter that is named, and is not at hand."""
        return [
            (match.start(), name)
            for match in _MENTION.finditer(text)
            for name in _ids(match)
            if name not in self.labels and (name in _CRS_IDS or name in _OPTION_IDS)
        ]

    def _pruned(self, sentence: str, is_first: bool) -> str:
        """The first sentence tells the cause, so it is never left out whole."""
        while lacking := self._lacking(sentence):
            place, name = lacking[-1]
            around = (m for m in _BRACKETS.finditer(sentence) if m.start() <= place < m.end())
            brackets = next(around, None)
            before = sentence[: brackets.start() if brackets else place]
            clauses = list(_CLAUSE_START.finditer(before))
            is_elsewhere = name == "MODEL" and before.endswith(_CLOSING_QUOTES)
            if brackets and (name in _CRS_IDS or is_elsewhere or (is_first and not clauses)):
                sentence = before + sentence[brackets.end() :]
            elif clauses:
                sentence = before[: clauses[-1].start()] + "."
            else:
                return sentence if is_first else ""
        return sentence

    def _mention(self, match: re.Match[str]) -> str:
        names = _ids(match)
        if not names or not all(name in self.labels for name in names):
            return match[0]
        text = ", ".join(map(self.named, names)).replace("{", "{{").replace("}", "}}")
        if not match["ids"]:
            return text
        said = match.string[: match.start()].rstrip("”»\u00a0 ").casefold()
        is_said = len(names) == 1 and said.endswith(self.labels[names[0]].casefold())
        if not self.with_ids and all(name in self.advanced for name in names):
            text = self.under_advanced.format(label=text)
        elif is_said:
            return match[0] if self.with_ids else ""
        return f"{match['space']}({text})"


def _ids(match: re.Match[str]) -> list[str]:
    if match["ids"]:
        return match["ids"].split(", ")
    return [] if match[0] in _WORDS else [match[0]]
