"""Sentences kept as a template and its values, so that they can be translated when shown."""

from __future__ import annotations

from collections.abc import Callable
from string import Formatter
from typing import Any, Protocol

from .parameter_names import ParameterNames


class Parameter(str):
    """A value of a message that is a parameter's id. Any other text is left as it is."""


class Message:
    """An English ``str.format`` template and its values.

    A value may be another message, or a tuple, which is shown as a list.

    >>> str(Message("Grids: {names}.", names=("RAF20", Message("none"))))
    'Grids: RAF20, none.'
    """

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def render(
        self,
        translate: Callable[[str], str] = str,
        decimal_mark: str = ".",
        names: ParameterNames | None = None,
    ) -> str:
        """Translate the template, then fill it. Values are never read as templates.

        Without ``names``, parameters go by their ids.
        """
        template = translate(self.template)
        if names is not None:
            for key, value in self.values.items():
                if isinstance(value, Parameter) and value in names.labels:
                    template = template.replace(f" ({{{key}}})", f" ({value})")
            template = names.resolved(template)
        return _Renderer(translate, decimal_mark, names).vformat(template, (), self.values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Message({self.render()!r})"


class Log(Protocol):
    """Where the account of a computation goes."""

    def say(self, *messages: Message) -> None:
        """Tell what was done."""

    def warn(self, *messages: Message) -> None:
        """Tell what the user must check."""


class _Renderer(Formatter):
    def __init__(
        self, translate: Callable[[str], str], decimal_mark: str, names: ParameterNames | None
    ) -> None:
        self._names = names
        self._translate = translate
        self._decimal_mark = decimal_mark

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return value.render(self._translate, self._decimal_mark, self._names)
        if isinstance(value, Parameter) and self._names is not None:
            return self._names.named(value)
        if isinstance(value, tuple):
            return ", ".join(self.format_field(item, format_spec) for item in value)
        if "|" in format_spec:
            # "{count:point|points}" is "1 point" or "3 points"; "{count:~is|are}" omits the number.
            # Zero is singular in French, the language that has a decimal comma here.
            one, several = format_spec.lstrip("~").split("|")
            singular = abs(value) < 2 if self._decimal_mark == "," else abs(value) == 1
            words = one if singular else several
            return words if format_spec[0] == "~" else f"{self.format_field(value, '')} {words}"
        text = format(value, format_spec)
        return text.replace(".", self._decimal_mark) if isinstance(value, float) else text
