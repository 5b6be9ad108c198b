"""Moving a whole drawing: which entities belong to the plan, and what could not follow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import CrsError, InputError, PointError
from ..frames import Transformation
from ..frames.unused_heights import HeightWatch
from ..messages import Message
from ..numerics.arrays import Array, where_possible
from ..numerics.progress import Progress, silent
from .dxf_file import Drawing
from .entities import UNMOVABLE, Mover, corners_of, rehearsal
from .geodata import remove_geodata
from .planes import Field, Similarity
from .records import Record
from .views import move_views

# In drawing units, which are metres or feet.
_STEP = 5.0  # Of the differences that give the local rotation and scale.
_AROUND_ORIGIN = 20e3
_FAR = 100e3
_TOLERATED_MISFIT = 1e-3

_FAR_IN_SPREADS = 20
_TOLERATED_SHEAR = 1e-4
_NAMED = 20
_EXTERNAL = 4


class Outcome(NamedTuple):
    """How many entities of the model were moved and left, and what to warn of."""

    moved: int
    left: int
    cautions: list[Message]


class Model:
    """The entities of a drawing's model space, and the points that place each of them."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._mover = drawing, Mover(drawing)
        self._entities: list[Record] = []
        self._unmovable: list[Record] = []
        points: list[complex] = []
        heights: list[float] = []
        field, starts = rehearsal(points, heights), []
        blocks = [drawing.blocks.get(name) for name in ("*MODEL_SPACE", "$MODEL_SPACE")]
        in_blocks = [part for block in blocks if block for part in block.parts]
        self._empty = 0
        for record in drawing.sections["ENTITIES"] + in_blocks:
            if record.text(67) == "1" or record.kind == "VIEWPORT":
                continue
            start = len(points)
            try:
                self._mover.move(record, field)
            except UNMOVABLE:
                del points[start:], heights[start:]
                self._unmovable.append(record)
                continue
            if len(points) > start:
                self._entities.append(record)
                starts.append(start)
            else:
                self._empty += 1
        for record in drawing.records:
            record.revert()
        self._points, self._starts = np.array(points, complex), np.array(starts, int)
        self._heights = np.array(heights, float)

    def sample(self) -> tuple[Array, Array]:
        """Some x and y of the plan."""
        points = self._points[np.abs(self._points) > _AROUND_ORIGIN]
        points = points if points.size else self._points
        points = points[:: 1 + points.size // 1000]
        return points.real, points.imag

    def move(
        self, move: Transformation, watch: HeightWatch, progress: Progress = silent
    ) -> Outcome:
        """Change the drawing's records. ``move`` goes from a projection to a projection."""
        if self._unmovable and not self._entities:
            raise InputError(
                "No entity of the drawing can be moved: {names}. Explode solids and applications' "
                "own entities first, and check that numbers have a decimal point, not a comma.",
                names=self._names(self._unmovable),
            )
        cautions, far = [], []
        if self._entities:
            images, factors, shear = _differentiated(move, self._points, self._heights)
            site = _Site(move, self._points, images, self._starts)
            far = [record for record, stays in zip(self._entities, site.stays) if stays]
            moving = ~site.staying_points
            watch.watch(self._points.real[moving], self._points.imag[moving], self._heights[moving])
            cautions += watch.cautions() + _shear_cautions(shear[moving])
            cautions += self._move_entities(images, factors, site.stays, progress)
            now = np.where(site.staying_points, self._points, images)
            move_views(self._drawing, site.locate, corners_of(now[np.isfinite(now)].tolist()))
        cautions += self._left_behind(far)
        left = len(far) + len(self._unmovable)
        return Outcome(len(self._entities) + self._empty - len(far), left, cautions)

    def _move_entities(
        self, images: Array, factors: Array, stays: Array, progress: Progress
    ) -> list[Message]:
        strained, worst = [], 0.0
        ends = [*self._starts[1:], self._points.size]
        for rank, (record, span) in enumerate(zip(self._entities, map(slice, self._starts, ends))):
            if rank % 1000 == 0:
                progress(rank / len(ends))
            if not stays[rank]:
                field = _table(self._points[span], self._heights[span], images[span], factors[span])
                if (gap := self._mover.move(record, field)) > _TOLERATED_MISFIT:
                    strained.append(record)
                    worst = max(worst, gap)
        caution = Message(
            "Large curves, images or blocks keep their shape, so parts of them are up to "
            "{gap:.3f} from their exact place, in drawing units ({count}): {names}.",
            gap=worst,
            count=len(strained),
            names=self._names(strained),
        )
        return [caution] * bool(strained)

    def _left_behind(self, far: list[Record]) -> list[Message]:
        drawing, cautions = self._drawing, []
        if far:
            cautions.append(
                Message(
                    "Entities that lie or reach far from the rest, as a title block at the origin "
                    "does, stay where they are ({count}): {names}.",
                    count=len(far),
                    names=self._names(far),
                )
            )
        if self._unmovable:
            cautions.append(
                Message(
                    "Entities that cannot be moved stay at their old coordinates ({count}): "
                    "{names}. Explode them in your CAD program first, or move them there.",
                    count=len(self._unmovable),
                    names=self._names(self._unmovable),
                )
            )
        blocks = drawing.blocks.values()
        if files := [b.text(1) or b.text(2) for b in blocks if int(b.number(70)) & _EXTERNAL]:
            cautions.append(
                Message(
                    "The files of external references are not converted: {names}. Reproject "
                    "those that are attached at the origin.",
                    names=tuple(map(drawing.readable, files[:_NAMED])),
                )
            )
        if any("OBJECTCONTEXTDATA" in r.kind for r in drawing.sections.get("OBJECTS", [])):
            cautions.append(
                Message(
                    "Annotative objects keep their old positions for their other scales. In "
                    "AutoCAD, select them all and run ANNORESET."
                )
            )
        if remove_geodata(drawing):
            cautions.append(
                Message(
                    "The drawing's geographic location (GEODATA) no longer holds, and is removed. "
                    "Assign the new CRS in your CAD program."
                )
            )
        return cautions

    def _names(self, records: list[Record]) -> tuple[Message | str, ...]:
        names = [name_of(self._drawing, record) for record in records[:_NAMED]]
        return (*names, *["…"] * (len(records) > _NAMED))


def name_of(drawing: Drawing, record: Record) -> Message:
    """An entity's kind, handle and layer, by which a CAD program finds it."""
    block = record.text(2) if record.kind == "INSERT" else ""
    return Message(
        "{entity} on the layer “{layer}”",
        entity=drawing.readable(" ".join(filter(None, (record.kind, block, record.text(5))))),
        layer=drawing.readable(record.text(8) or "0"),
    )


def _table(points: Array, heights: Array, images: Array, factors: Array) -> Field:
    """The field at the points that an entity asked for at its rehearsal."""
    asked = zip(points.tolist(), heights.tolist())
    answers = dict(zip(asked, zip(images.tolist(), factors.tolist())))
    return lambda point, z=0.0: answers[point, z]


class _Site:
    """Where the plan is. ``stays`` tells, for each entity, whether it is not part of it."""

    def __init__(self, move: Transformation, points: Array, images: Array, starts: Array) -> None:
        self._move = move
        distant = np.abs(points) > _AROUND_ORIGIN
        placed = np.isfinite(images)
        self._off_origin = bool(distant.any())
        if self._off_origin:
            placed &= distant
        refused = ~placed & (distant | (not self._off_origin)) & np.isfinite(points)
        if placed[starts].sum() < max(1, refused[starts].sum()):
            raise _refusal(move, points[refused] if refused.any() else points)
        anchors = points[starts][placed[starts]]
        self._centre = complex(np.median(anchors.real), np.median(anchors.imag))
        spread = np.sort(np.abs(anchors - self._centre))[(anchors.size - 1) * 3 // 4]
        self._reach = max(_FAR, _FAR_IN_SPREADS * spread)
        distance = np.abs(points - self._centre)
        # A plan that runs off the grid is refused, and not torn in two.
        if (off_grid := refused & (distance <= max(_FAR, 2 * spread))).any():
            raise _refusal(move, points[off_grid])
        self.stays = ~np.logical_and.reduceat(placed, starts)
        self.stays |= ~np.logical_or.reduceat(distance <= self._reach, starts)
        self.staying_points = np.repeat(self.stays, np.diff([*starts, points.size]))

    def locate(self, point: complex) -> Similarity | None:
        at_origin = self._off_origin and abs(point) <= _AROUND_ORIGIN
        if at_origin or not abs(point - self._centre) <= self._reach:
            return None
        (image,), (factor,), _ = _differentiated(self._move, np.array([point]), np.zeros(1))
        return Similarity(point, complex(image), complex(factor)) if np.isfinite(image) else None


def _differentiated(
    move: Transformation, points: Array, heights: Array
) -> tuple[Array, Array, Array]:
    """Images, local factors, and the part of the derivative that is no similarity, as a ratio."""

    def images_of(points: Array) -> Array:
        x, y = where_possible(move, points.real, points.imag, heights, results=2)
        return x + 1j * y

    with np.errstate(all="ignore"):
        images = images_of(points)
        east, north = ((images_of(points + h) - images) / h for h in (_STEP, 1j * _STEP))
        factors = (east + north) / 2
        shear = np.abs((east - north) / (east + north))
    return np.where(np.isfinite(factors), images, np.nan), factors, shear


def _shear_cautions(shear: Array) -> list[Message]:
    worst = float(shear.max(initial=0.0))
    if worst > 0.5:
        raise CrsError("One of these CRSs mirrors or crushes the drawing. Choose another.")
    caution = Message(
        "This change of CRS does not keep angles. Vertices are exact, but circles, texts and "
        "blocks keep their shape, which is up to {percent:.2f} % of their size off.",
        percent=100 * worst,
    )
    return [caution] * (worst > _TOLERATED_SHEAR)


def _refusal(move: Transformation, points: Array) -> InputError:
    cause = Message("It lies at the origin, or on the very edge of a grid.")
    try:
        move(points.real[:1000], points.imag[:1000])
    except PointError as error:
        cause = error.message
    return InputError(
        "The drawing cannot be moved. {cause} Coordinates are read in the CRS's unit, whatever "
        "$INSUNITS says: scale a drawing in millimetres or centimetres first.",
        cause=cause,
    )
