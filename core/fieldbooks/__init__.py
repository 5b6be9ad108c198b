"""The files that total stations and digital levels write (*carnets de terrain*)."""

from .book import FieldBook, RecordedPoint, StaffReading, StaffSide, TotalStationSight, UnreadLine
from .detection import read_field_book

__all__ = [
    "FieldBook",
    "RecordedPoint",
    "StaffReading",
    "StaffSide",
    "TotalStationSight",
    "UnreadLine",
    "read_field_book",
]
