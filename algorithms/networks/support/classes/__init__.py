"""Checking a survey against a precision class."""
