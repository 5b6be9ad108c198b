"""The attributes and matrices of a gama-local file, with errors that give the line."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array
from ..text.numbers import parse_number
from .safe_xml import Element


def fault(element: Element, cause: Message) -> InputError:
    """The error for an element, with its line."""
    return InputError(
        "Line {line}, element “{tag}”: {cause}", line=element.line, tag=element.tag, cause=cause
    )


def children(element: Element, *tags: str) -> list[Element]:
    """They must all have one of these tags: a misspelt observation must not be lost."""
    for child in element.children:
        if child.tag not in tags:
            raise fault(child, Message("Only these can stand here: {tags}.", tags=tags))
    return element.children


def required(element: Element, name: str) -> str:
    """The text of an attribute that must be there."""
    if not element.attributes.get(name):
        raise fault(element, Message("The attribute “{name}” is missing. Add it.", name=name))
    return element.attributes[name]


def option(element: Element, name: str, *options: str) -> str:
    """The first option is the default."""
    value = element.attributes.get(name, options[0])
    if value not in options:
        raise fault(
            element,
            Message(
                "{name} is “{value}”, but must be one of: {options}.",
                name=name,
                value=value[:40],
                options=tuple(filter(None, options)),
            ),
        )
    return value


def number(element: Element, name: str, default: float | None = None) -> float:
    """An attribute as a number. With no ``default``, it must be there."""
    if default is not None and not element.attributes.get(name):
        return default
    return _parsed(element, required(element, name))


def numbers(element: Element, text: str) -> list[float]:
    """The numbers of a text that belongs to an element."""
    return [_parsed(element, word) for word in text.split()]


def _parsed(element: Element, text: str) -> float:
    value = parse_number(text)
    if not math.isfinite(value):
        raise fault(element, Message("“{text}” is not a number. Correct it.", text=text[:40]))
    return value


def band_matrix(element: Element, size: int, room: int) -> Iterator[tuple[Array, Array]]:
    """The independent blocks of a <cov-mat>, each with its rows, in at most ``room`` terms."""
    values, band = np.array(numbers(element, "".join(element.text))), number(element, "band")
    widths = np.minimum(size - np.arange(size), int(min(max(band, 0), size)) + 1)
    if number(element, "dim") != size or len(values) != widths.sum():
        raise fault(
            element,
            Message(
                "For {size:observation|observations} and this band, dim must be {size} and there "
                "must be {count:term|terms}, not {found}.",
                size=size,
                count=int(widths.sum()),
                found=len(values),
            ),
        )
    lines = [np.trim_zeros(line, "b") for line in np.split(values, np.cumsum(widths))[:-1]]
    first = reach = 0
    for row, line in enumerate(lines):
        reach = max(reach, row + len(line))
        if reach <= row + 1:
            width = row + 1 - first
            room -= width**2
            if room < 0:
                raise fault(
                    element, Message("Too many observations are correlated. Split the set.")
                )
            upper = np.zeros((width, width))
            for index, terms in enumerate(lines[first : row + 1]):
                upper[index, index : index + len(terms)] = terms
            yield np.arange(first, row + 1), upper + np.triu(upper, 1).T
            first = row + 1
