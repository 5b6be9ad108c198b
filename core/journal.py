"""A log that keeps what it is told, for a report to repeat."""

from __future__ import annotations

from .messages import Log, Message


class Journal:
    """Passes every message on to ``log``, and keeps in ``said`` those that are not warnings."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.said: list[Message] = []

    def say(self, *messages: Message) -> None:
        """Tell what was done."""
        self.said += messages
        self._log.say(*messages)

    def warn(self, *messages: Message) -> None:
        """Tell what the user must check."""
        self._log.warn(*messages)
