"""Comparing words whatever their accents and letter case."""

from __future__ import annotations

import re
import unicodedata


def folded(text: str) -> str:
    """In lower case and with no accents.

    >>> folded("Dénivelée")
    'denivelee'
    """
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain(text: str) -> str:
    """``folded``, with only its letters and digits."""
    return re.sub("[^a-z0-9]", "", folded(text))
