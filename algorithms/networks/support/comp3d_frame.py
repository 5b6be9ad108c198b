"""The frame of a Comp3D project, from the parameters, its .comp file, or else its points."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.ellipsoid import GRS80
from ....core.errors import CrsError, InputError
from ....core.fieldbooks.comp3d_files import ProjectFile
from ....core.frames import CoordinateSystem
from ....core.messages import Message
from ....core.networks.adjusting import Adjustment
from ....core.networks.comp3d_doubt import LOCAL_REACH_M, Assumed, frame_doubt
from ....core.networks.model import Kind
from ....core.networks.refraction import REFRACTION
from ....core.networks.site_frame import LocalSite, ProjectedSite, Site
from ....core.numerics.arrays import Array
from ...bridge.run import Run
from ...bridge.systems.local import is_undefined, system_or_none
from .table import MM

_COMP3D_REFRACTION = 0.12
_MIDDLE_OF_FRANCE = 46.5
_PPM_REACH_M = 13_000  # The stereographic projection's scale is off by 1 mm/km there.
_NEGLIGIBLE_M = 1e-4
_TRUE_NORTH_SINCE = (5, 24)


class Frame:
    """``stated`` is the CRS of the point layer or the source CRS, if there is either.
    ``xyz`` holds the known coordinates of the observed points."""

    def __init__(self, run: Run, project: ProjectFile | None, stated: Any, xyz: Array) -> None:
        self._run, self._project = run, project
        self._placed = xyz[np.isfinite(xyz[:, :2]).all(axis=1), :2]
        own = self._own_crs() if is_undefined(stated) else None
        self.crs = own or stated or QgsCoordinateReferenceSystem()
        system = system_or_none(self.crs)
        centre = self._given_centre()
        if centre is None and project and (own or self._is_of_project(system)):
            centre = project.centre
        self._centre_assumed, self._latitude_assumed = centre is None, False
        if centre is None:
            middle = np.median(self._placed, axis=0) if len(self._placed) else (0.0, 0.0)
            centre = float(middle[0]), float(middle[1])
        self.site: Site = self._projected(system, centre) if system else self._local(centre)
        self.refraction = self._refraction()
        version, chosen = project.version if project else (), run.raw("COMP3D_NORTH") is not None
        self._north_assumed = not (chosen or version)
        self._true_north = (
            not run.choice("COMP3D_NORTH") if chosen else not () < version < _TRUE_NORTH_SINCE
        )

    @property
    def meridian_latitude(self) -> float:
        """The latitude whose meridians azimuths count from. At the equator they are parallel."""
        return self.site.sphere_latitude if self._true_north else 0.0

    def _own_crs(self) -> Any:
        if not (self._project and self._project.crs):
            return None
        definition = self._project.crs.replace("<>", "").strip()
        crs = QgsCoordinateReferenceSystem()
        if not (crs.createFromProj if definition[:1] == "+" else crs.createFromString)(definition):
            raise CrsError(
                "QGIS knows no CRS “{value}”, which {file} names. Give the source CRS "
                "(SOURCE_CRS).",
                value=definition[:200],
                file=self._project.path.name,
            )
        return crs

    def _is_of_project(self, system: CoordinateSystem | None) -> bool:
        """Whether the project's centre is in the coordinates that are in use."""
        if self._project is None or system is None:
            return self._project is not None and not self._project.crs
        return bool((np.abs(self._placed - self._project.centre) < LOCAL_REACH_M).all())

    def _given_centre(self) -> tuple[float, float] | None:
        east, north = (self._run.optional_number(f"COMP3D_CENTRE_{axis}") for axis in "XY")
        if (east is None) != (north is None):
            raise InputError("Give both the easting and the northing of the centre, or neither.")
        return None if east is None or north is None else (east, north)

    def _projected(self, system: CoordinateSystem, centre: tuple[float, float]) -> ProjectedSite:
        run, projection = self._run, system.projection
        if projection is None or system.unit != 1:
            raise CrsError(
                "The points are in {crs}, which is not a projection in metres. Reproject them to "
                "one, such as Lambert-93 or a CC zone.",
                crs=system.label,
            )
        places = np.vstack([self._placed, centre])
        if system.area and run.flag("CHECK_AREA"):
            with np.errstate(all="ignore"):
                inside = system.area.contains(*system.decode(*places.T))
            if not inside.all():
                east, north = places[np.argmin(inside)].tolist()
                raise CrsError(
                    "({x:.0f}, {y:.0f}) is far outside the area of {crs}. Check the CRS and the "
                    "centre, or give no CRS for a local frame.",
                    x=east,
                    y=north,
                    crs=system.label,
                )
        if abs(projection.ellipsoid.a - GRS80.a) > 1:
            run.warn(
                Message(
                    "Heights count from the ellipsoid of {crs}, and in Comp3D from a modern one. "
                    "The two scales may differ by 7 mm/km in France.",
                    crs=system.label,
                )
            )
        if run.raw("COMP3D_LATITUDE") is not None:
            run.warn(Message("The latitude that you gave is not used: the CRS tells it."))
        run.say(
            Message(
                "The points are in {crs}. They are adjusted on the sphere that fits the Earth at "
                "({x:.10g}, {y:.10g}).",
                crs=system.label,
                x=centre[0],
                y=centre[1],
            )
        )
        return ProjectedSite(centre, projection)

    def _local(self, centre: tuple[float, float]) -> LocalSite:
        latitude = self._run.optional_number("COMP3D_LATITUDE")
        if latitude is None and self._project:
            latitude = self._project.latitude
        self._latitude_assumed = latitude is None
        site = LocalSite(centre, _MIDDLE_OF_FRANCE if latitude is None else latitude)
        self._run.say(
            Message(
                "The points are in a local stereographic frame, centred on ({x:.10g}, {y:.10g}), "
                "on the sphere that fits the Earth at latitude {latitude:g}°.",
                x=centre[0],
                y=centre[1],
                latitude=site.latitude,
            )
        )
        return site

    def _refraction(self) -> float:
        """A dialog always sends its default, which must not overrule the project."""
        run, project = self._run, self._project
        value, origin = run.number("REFRACTION"), Message("the parameter")
        if project and value == REFRACTION:
            value, origin = project.refraction, Message("{name}", name=project.path.name)
        elif not run.is_given("REFRACTION"):
            value, origin = _COMP3D_REFRACTION, Message("Comp3D's default")
        run.say(Message("Coefficient of refraction: {k:g} ({origin}).", k=value, origin=origin))
        return value

    def tell_doubts(self, result: Adjustment) -> None:
        """Say what was assumed, and warn if it matters for a network of this size."""
        run, site = self._run, self.site
        xyz = result.xyz[result.network.observed()[:, 0]]
        if not len(xyz):  # Levelling alone owes nothing to the frame.
            return
        azimuths = Kind.AZIMUTH in result.network.observations["kind"]
        if azimuths:
            run.operations.say(
                Message("Azimuths count from true north at their station, as from Comp3D 5.24.")
                if self._true_north
                else Message("Azimuths count from the north of the centre, as before Comp3D 5.24.")
            )
        reach = np.hypot(*(xyz[:, :2] - site.centre).T).max()
        if reach > _PPM_REACH_M:
            run.warn(
                Message(
                    "Points lie up to {km:.0f} km from the centre, and Comp3D's sphere suits only "
                    "a few kilometres. Check the centre.",
                    km=reach / 1000,
                )
            )
        local = isinstance(site, LocalSite)
        if local and self._centre_assumed and (np.abs(xyz[:, :2]) > LOCAL_REACH_M).any():
            run.warn(
                Message(
                    "The coordinates look projected, yet no CRS is given. If they are, the "
                    "projection's scale is ignored, which may cost 1 m/km. Give the source CRS "
                    "(SOURCE_CRS), or else the centre of the local frame."
                )
            )
        assumed = [Message("the latitude")] * self._latitude_assumed
        assumed += [Message("the centre")] * self._centre_assumed
        assumed += [Message("the north of the azimuths")] * (azimuths and self._north_assumed)
        if not assumed:
            return
        unknown = Assumed(self._latitude_assumed, self._centre_assumed, self._north_assumed)
        doubt = frame_doubt(result, site, unknown, self._true_north)
        if doubt < _NEGLIGIBLE_M:
            run.say(
                Message(
                    "Assumed: {what}. On a site of this size, that moves no point by 0.1 mm.",
                    what=tuple(assumed),
                )
            )
        else:
            run.warn(
                Message(
                    "Assumed: {what}. Other values could move points by about {mm:.1f} mm. Put "
                    "the .comp file beside the observations, or give the frame in the advanced "
                    "parameters.",
                    what=tuple(assumed),
                    mm=doubt / MM,
                )
            )
