"""Geoid models and the vertical frames that they lead to.

Frames come from each grid's own tags, accuracies from EPSG's operation for the grid. Areas are
EPSG's for the vertical frame, given only where grids overlap or spill over other islands.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from .. import datums
from ..area import Area
from ..datums import RENEWED, Frame, VerticalFrame
from ..errors import CrsError, InputError


@dataclass(frozen=True)
class HeightModel:
    """A grid of N over ``frame``. It is ``current`` if it is the one in force for that frame.

    ``accuracy`` is in metres, and None where none is published. A model that is in force but
    not ``usual`` serves only when it is asked for. With ``through``, the grid is over that other
    frame, to which points are taken first.
    """

    name: str
    grid: str
    frame: Frame
    vertical: VerticalFrame
    accuracy: float | None = None
    area: Area | None = None
    current: bool = True
    usual: bool = True
    through: Frame | None = None

    @property
    def serves_by_location(self) -> bool:
        """Whether it is the model that its area gets when none is picked."""
        return self.current and self.usual


def _vertical(name: str, *codes: int | str) -> VerticalFrame:
    named = (f"EPSG:{code}" if isinstance(code, int) else f"IGNF:{code}" for code in codes)
    return VerticalFrame(name, tuple(named))


IGN69 = _vertical("NGF-IGN69", 5720, "IGN69")
IGN78 = _vertical("NGF-IGN78", 5721, "IGN78C")
EGM96 = _vertical("EGM96", 5773)
_NGNC08 = _vertical("NGNC08", 9351)
_RETIRED_IN_2024 = ("gg10_sbv2", "gg10_smv2")

# Vertical frame, area, accuracy and grid over RGAF09, the same over RRAF 1991.
_ANTILLES = (
    (_vertical("IGN 1987 Martinique", 5756, "MART87"), None, 0.05, "RAMART2016", None, "ggm00v2"),
    (
        _vertical("IGN 1988 Les Saintes", 5616, "GUAD88LS"),
        Area(-61.68, 15.8, -61.52, 15.925),
        *(0.1, "RALS2016", 0.2, "ggg00_lsv2"),
    ),
    (
        _vertical("IGN 1988 Marie-Galante", 5617, "GUAD88MG"),
        Area(-61.39, 15.8, -61.13, 16.05),
        *(0.1, "RAMG2016", 0.2, "ggg00_mgv2"),
    ),
    (
        _vertical("IGN 2008 La Désirade", 9130, "GUAD2008LD"),
        Area(-61.13, 16.26, -60.97, 16.38),
        *(0.2, "RALD2016", 0.2, "RALDW842016"),
    ),
    (_vertical("IGN 1988 Guadeloupe", 5757, "GUAD88"), None, 0.05, "RAGTBT2016", 0.2, "ggg00v2"),
    (
        _vertical("IGN 1988 Saint-Barthélemy", 5619, "GUAD88SB"),
        Area(-62.99, 17.8, -62.725, 17.99),
        *(0.1, "gg10_sbv2", 0.2, "ggg00_sbv2"),
    ),
    (
        _vertical("IGN 1988 Saint-Martin", 5620, "GUAD88SM"),
        None,
        0.1,
        "gg10_smv2",
        0.2,
        "ggg00_smv2",
    ),
)

_POLYNESIA = (
    (
        "ggpf10-Moorea",
        _vertical("SAU 1981 Moorea", 5602, "MOOREA81"),
        Area(-150, -17.63, -149.73, -17.41),
    ),
    ("ggpf10-Tahiti", _vertical("IGN 1966 Tahiti", 5601, "TAHITI66"), None),
    (
        "ggpf02-Bora",
        _vertical("SAU 2001 Bora Bora", 5607, "BORA01"),
        Area(-151.86, -16.62, -151.64, -16.39),
    ),
    (
        "ggpf02-Huahine",
        _vertical("SAU 2001 Huahine", 5605, "HUAH01"),
        Area(-151.11, -16.87, -150.89, -16.63),
    ),
    (
        "ggpf02-Maupiti",
        _vertical("SAU 2001 Maupiti", 5604, "MAUPITI01"),
        Area(-152.39, -16.57, -152.14, -16.34),
    ),
    # Tahaa and Raiatea share a lagoon: they are parted along the channel between them.
    (
        "ggpf02-Tahaa",
        _vertical("SAU 2001 Tahaa", 5606, "TAHAA01"),
        Area(-151.63, -16.7, -151.36, -16.5),
    ),
    (
        "ggpf02-Raiatea",
        _vertical("SAU 2001 Raiatea", 5603, "RAIA01"),
        Area(-151.55, -16.96, -151.3, -16.7),
    ),
    ("ggpf02-Tupai", _vertical("Tupai 2001"), Area(-152, -16.38, -151.75, -16)),
    ("ggpf02-Maiao", _vertical("Maiao 2001"), None),
    ("ggpf05-HivaOa", _vertical("Hiva Oa"), None),
    ("ggpf05-Nuku", _vertical("Nuku Hiva"), None),
    *(
        (f"ggpf08-{island}", _vertical(island), None)
        for island in (
            *("Fakarava", "Gambier", "Hao", "Mataiva", "Raivavae"),
            *("Reao", "Rurutu", "Tikehau", "Tubuai"),
        )
    ),
)


def _model(
    grid: str,
    frame: Frame,
    vertical: VerticalFrame,
    accuracy: float | None = None,
    area: Area | None = None,
    current: bool = True,
) -> HeightModel:
    return HeightModel(grid, grid, frame, vertical, accuracy, area, current)


#: Only ever append: the ``MODEL`` parameter stores a model as its place here, plus one.
MODELS: tuple[HeightModel, ...] = (
    _model("RAF20", datums.RGF93, IGN69, 0.01),
    _model("RAC23", datums.RGF93, IGN78, area=Area(8.38, 41.2, 9.75, 43.25)),
    _model("RAF18b", datums.RGF93, IGN69, 0.01, current=False),
    _model("RAF18", datums.RGF93, IGN69, 0.01, current=False),
    _model("RAF09", datums.RGF93, IGN69, 0.02, current=False),
    _model("RAC09", datums.RGF93, IGN78, 0.05, current=False),
    HeightModel("EGM96", "egm96_15", datums.WGS84, EGM96, 1.0, current=False, usual=False),
    _model("ggguy15", datums.RGFG95, _vertical("NGG 1977 Guyane", 5755, "GUYA77")),
    _model("RAR07_bl", datums.RGR92, _vertical("IGN 1989 La Réunion", 5758, "REUN89"), 0.1),
    _model("ggm23v2", datums.RGM23, _vertical("IGN 2023 Mayotte", 11157)),
    _model("ggm04v1", datums.RGM04, _vertical("SHOM 1953 Mayotte", 5793, "MAYO53")),
    _model(
        "RASPM2018",
        datums.RGSPM06,
        _vertical("Danger 1950 Saint-Pierre-et-Miquelon", 5792, "STPM50_V"),
        0.05,
    ),
    _model("ggker08v2", datums.RGTAAF07, _vertical("IGN 1962 Kerguelen", "KERG62")),
    *(
        _model(row[3], datums.RGAF09, row[0], row[2], row[1], row[3] not in _RETIRED_IN_2024)
        for row in _ANTILLES
    ),
    *(_model(row[5], datums.RRAF91, row[0], row[4], row[1], current=False) for row in _ANTILLES),
    *(_model(grid, datums.RGPF, vertical, area=area) for grid, vertical, area in _POLYNESIA),
    _model("gg23sb", datums.RGAF09, _ANTILLES[5][0], area=_ANTILLES[5][1]),
    _model("gg23sm", datums.RGAF09, _ANTILLES[6][0], area=Area(-63.2, 18.0, -62.9, 18.2)),
    replace(_model("CGVD2013RGSPM06", datums.RGSPM06, _vertical("CGVD2013", 6647)), usual=False),
    _model("Ranc08_Circe", datums.RGNC, _NGNC08, 0.03),
    _model("RANC15", datums.RGNC15, _NGNC08, 0.03),
)

#: Those, and the models of RGAF09 as they serve RRAF 1991: Circé has retired that frame's own.
ALL_MODELS = (
    *MODELS,
    *(
        replace(model, frame=datums.RRAF91, through=datums.RGAF09)
        for model in MODELS
        if model.frame == datums.RGAF09
    ),
)

#: Where each frame's models lie, so that a missing grid is asked for only where it is needed.
TERRITORIES = {
    datums.RGF93: Area(-5.5, 41.2, 9.75, 51.5),
    datums.RGFG95: Area(-55, 2, -51, 6),
    datums.RGR92: Area(55.14, -21.5, 55.94, -20.75),
    datums.RGM23: Area(44.8, -13.2, 45.54, -12.5),
    datums.RGM04: Area(44.91, -13.095, 45.405, -12.42),
    datums.RGSPM06: Area(-56.52, 46.48, -56, 47.29),
    datums.RGTAAF07: Area(67, -50.5, 71, -48),
    datums.RGAF09: Area(-63.2, 14.25, -60.72, 18.2),
    datums.RRAF91: Area(-63.2, 14.25, -60.72, 18.2),
    datums.RGPF: Area(-152.5, -24, -134.75, -8.67),
    datums.RGNC: Area(160, -24, 172, -19),
    datums.RGNC15: Area(162, -24, 170, -19),
}


def height_model(name: str) -> HeightModel:
    """A model by its name, such as ``"RAF20"``."""
    for model in MODELS:
        if model.name.lower() == name.lower():
            return model
    raise InputError(
        "{code} is not in the catalogue, which holds: {codes}.",
        code=name,
        codes=tuple(model.name for model in MODELS),
    )


def model_for(vertical: VerticalFrame, frame: Frame) -> HeightModel:
    """The newest model that leads to ``vertical``, over ``frame`` if there is a choice."""
    models = [model for model in ALL_MODELS if model.vertical == vertical]
    if not models:
        raise CrsError(
            "No geoid model is known for heights in {vertical}. To leave Z as it is, use a CRS "
            "with no heights; to convert it, give “Convert heights” your own grid. From "
            "NGF-Lallemand or EVRF, run “Convert altitudes” first.",
            vertical=vertical.name,
        )
    return min(
        models, key=lambda model: (not model.current, model.frame != frame, model.frame in RENEWED)
    )


def seen_from(frame: Frame, model: HeightModel) -> HeightModel:
    """A model as it serves heights in ``frame``. One that cannot is refused."""
    tied = replace(model, frame=frame, through=model.frame)
    if tied in ALL_MODELS:
        return tied
    require_shared_heights(frame, model.frame)
    return model


def shares_heights(one: Frame, other: Frame) -> bool:
    """Whether ellipsoidal heights in one frame can stand for those in the other."""
    pair = {one, other}
    return len(pair) == 1 or datums.WGS84 in pair or pair == {datums.RGF93, datums.ETRS89}


def require_shared_heights(one: Frame, other: Frame) -> None:
    """Refuse to take heights in one frame for heights in another."""
    if not shares_heights(one, other):
        raise CrsError(
            "Ellipsoidal heights in {one} are not those in {other}. Use the model or the CRS "
            "that belongs to the layer's frame.",
            one=one.name,
            other=other.name,
        )
