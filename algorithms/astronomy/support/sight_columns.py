"""The columns of a table of sights: which is which, and the units that their titles state."""

from __future__ import annotations

from itertools import islice

from qgis.core import QgsWkbTypes

from ....core.astronomy import parse_time
from ....core.errors import InputError
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.text.time_titles import without_offset
from ....core.text.titles import Columns, Quantity, Unit, read_title
from ...bridge import tables
from ...bridge.angle_fields import angles
from ...bridge.batch import Batch
from ...bridge.run import Run
from ...bridge.times import time_text
from .sheet_times import with_fractions

_HZ = "hz|h|ah|l|lh|lecture|lect|reading|direction|angle|horizontal|horizontale"
_HORIZONTAL = "hz|h|horizontal|horizontale+lecture|reading|angle|cercle|circle"
_VERTICAL = "v|av|lv|dz|zenith|zenithal|zenithale|vertical|verticale"
_BODY = "astre|body|soleil|sun|etoile|star|polaire|polaris"
_MARK = "mark|repere|reference|ref|mire|signal|cible|target|ro"
_CLOCK = "heure|time|instant|temps|top"
_ZONE = "utc|tu|ut|gmt|legale|legal|locale|local|gps"
_SIGHT = "observation|visee|pointe|sight"
_ON_BODY, _ON_MARK = (
    f"{_HZ}+{aim} {_HORIZONTAL}+{aim} {_HZ}+sur|on+{aim} {_HORIZONTAL}+sur|on+{aim} {aim}"
    for aim in (_BODY, _MARK)
)
_PROPER = "pm|mu|mouvementpropre|propermotion"
_MEANINGS = {
    "TIME_FIELD": f"{_CLOCK} datetime timestamp horodatage date+{_CLOCK} dateetheure dateandtime "
    f"{_CLOCK}|date|datetime|dateheure+{_ZONE} {_CLOCK}+{_SIGHT} utc tu t h date",
    "DATE_FIELD": f"date jour day date+{_ZONE}|{_SIGHT}",
    "MARK_FIELD": _ON_MARK,
    "READING_FIELD": f"{_ON_BODY} hz ah lh {_HORIZONTAL} lecture reading",
    "ZENITH_FIELD": f"{_VERTICAL} {_VERTICAL}+distance|angle|lecture|reading|cercle "
    f"{_VERTICAL}|z+{_BODY} {_VERTICAL}+distance|angle|lecture|reading+{_BODY}",
    "LIMB_FIELD": "limb|bord|limbe|edge limb|bord|edge+soleil|sun|suns|vise",
    "FACE_FIELD": "face cercle position+lunette",
    "PRESSURE_FIELD": "pression|pressure|p pression|pressure|p+hpa|mbar|mb|mmhg|inhg|kpa|pa "
    "pression|pressure+atmospherique|atmospheric|air",
    "TEMPERATURE_FIELD": "temperature|temp|t temperature|temp|t+c|degc|degf|celsius|air",
    "RA_FIELD": "ra|ad|alpha|raj2000|raicrs ascension+droite|right",
    "DEC_FIELD": "dec|declinaison|declination|delta|dej2000|decj2000|deicrs",
    "PM_RA_FIELD": f"{_PROPER}+ra|ad|alpha",
    "PM_DEC_FIELD": f"{_PROPER}+dec|de|delta",
    "PARALLAX_FIELD": "parallaxe|parallax|plx",
}
_OF_STARS = ("RA_FIELD", "DEC_FIELD", "PM_RA_FIELD", "PM_DEC_FIELD", "PARALLAX_FIELD")
_ANGLES = ("READING_FIELD", "MARK_FIELD", "ZENITH_FIELD")
_ROWS_SEEN = 20


class _SightColumns(Columns):
    """``spare`` are the columns that are understood, but of no use to the method."""

    spare: tuple[str, ...] = ()

    def doubtful(self) -> list[str]:
        return [title for title in super().doubtful() if title not in self.spare]


class SightTable(tables.Table):
    """``field`` gives the column that a parameter picks or, failing that, that its title names.

    ``required`` are the parameters of the readings that the method cannot do without.
    """

    def __init__(self, run: Run, *required: str, needs_weather: bool) -> None:
        self._found: dict[str, str] = {}
        super().__init__(run)
        if self.driver == "XLSX" and self._cells and self._behind is None:
            self._cells = with_fractions(self._layer, self._cells)
        pickers = (name for name in _MEANINGS if run.algorithm.parameterDefinition(name))
        self.columns: _SightColumns = _SightColumns(self.fields.names(), map(self.field, pickers))
        self.columns.spare = self.coordinate_fields("xyz")
        self._first = Batch(list(islice(self.features(), _ROWS_SEEN)), [])
        self._seek("TIME_FIELD", required=True)
        self._seek("DATE_FIELD", used=not self._times_have_dates())
        for name in required:
            self._seek(name, required=True)
        if "ZENITH_FIELD" not in required:  # Who picks all the readings has left this one out.
            self._seek("ZENITH_FIELD", used=not all(map(run.wants, required)))
        self._seek("FACE_FIELD")
        self._seek("LIMB_FIELD", used=run.choice("BODY") == run.choice("LIMB") == 0)
        for name in ("PRESSURE", "TEMPERATURE"):
            if not (needs_weather and run.wants(name) and not run.wants(f"{name}_FIELD")):
                self._seek(f"{name}_FIELD", used=needs_weather)
        for name in _OF_STARS if run.choice("BODY") == 2 else ():
            self._seek(name)

    def field(self, parameter: str) -> str:
        return super().field(parameter) or self._found.get(parameter, "")

    def _seek(self, parameter: str, required: bool = False, used: bool = True) -> None:
        meaning = _MEANINGS[parameter]
        if parameter == "ZENITH_FIELD" and self.wkb_type == QgsWkbTypes.Type.NoGeometry:
            meaning += " z"  # Beside a point, z is rather its height.
        titles = [t for t in self.columns.free() if self._may_hold(parameter, t)]
        read = {title: read_title(without_offset(title)) for title in titles}
        best = min(titles, key=lambda title: read[title].rank(meaning), default="")
        if best and read[best].means(meaning):
            if used:
                self._found[parameter] = best
            else:
                self.columns.spare += (best,)
        if not self.columns.take(self.field(parameter)) and required:
            raise InputError(
                "No title of “{layer}” tells which column is “{label}”. Pick it among: {fields}.",
                layer=self.source.sourceName(),
                label=self.label(parameter),
                fields=tuple(self.fields.names()),
            )

    def _may_hold(self, parameter: str, title: str) -> bool:
        """“t” is a time or a temperature, and “astre” a name or a reading: the cells tell."""
        cells = [cell for cell in tables.texts(self._first, title) if cell]
        if not cells:
            return not len(self._first)
        if parameter == "DATE_FIELD":  # A spreadsheet's day number is then quoted in the refusal.
            return True
        if parameter == "TIME_FIELD":
            return not tables.holds_numbers(self._first, title)
        if parameter in ("PRESSURE_FIELD", "TEMPERATURE_FIELD"):
            return tables.holds_numbers(self._first, title)
        is_coded = parameter in ("LIMB_FIELD", "FACE_FIELD")
        return is_coded or any(cell.lstrip("+-−.,")[:1].isdigit() for cell in cells)

    def _times_have_dates(self) -> bool:
        for value in self._first.values(self.field("TIME_FIELD")):
            try:
                parse_time(time_text(value))
            except InputError:
                continue
            return True
        return False

    def readings(self, batch: Batch, parameter: str) -> Array:
        """In degrees. A cell's own marks come first, then its title, then ``ANGLE_UNIT``."""
        field, unit = self.field(parameter), self.run.angle_unit()
        if title_unit(field) is None:
            return angles(batch, field, unit)
        return tables.degrees(batch, field, unit, optional=False)

    def tell_columns(self, batch: Batch) -> None:
        """Log the columns read and the unit of each reading."""
        run = self.run
        self.tell(Message("Sights"), batch)
        units = {field: title_unit(field) for field in map(self.field, _ANGLES) if field}
        for field, unit in units.items():
            run.say(
                Message(
                    "Angles of “{field}”: in {unit}, by {who}, unless a cell has its own marks.",
                    field=field,
                    unit=(unit or run.angle_unit()).symbol,
                    who=Message("its title") if unit else Message("the parameter “Angle unit”"),
                )
            )
        stated = {unit.symbol for unit in units.values() if unit} - {run.angle_unit().symbol}
        if stated and (bare := tuple(field for field, unit in units.items() if not unit)):
            run.warn(
                Message(
                    "Some titles state the unit {stated}, but these state none and are read in "
                    "{unit}: {fields}. Check the parameter “Angle unit”.",
                    stated=tuple(sorted(stated)),
                    unit=run.angle_unit().symbol,
                    fields=bare,
                )
            )


def title_unit(field: str) -> Unit | None:
    """The unit of angles that a title states. In “hz_m”, the m is no metre."""
    unit = read_title(field).unit
    return unit if unit and (unit.quantity == Quantity.ANGLE or "(" in field) else None
