"""What the reference says that the code does not: its headings, links and notes on fields."""

from __future__ import annotations

from typing import NamedTuple


class Text(NamedTuple):
    """In both languages. ``str`` gives it in that of QGIS, with French typography if need be."""

    en: str
    fr: str

    def __str__(self) -> str:
        if not in_french():
            return self.en
        return self.fr.replace("'", "’").replace(" :", "\u00a0:").replace(" ;", "\u00a0;")


def in_french() -> bool:
    from meridienne.algorithms.bridge.translation import language

    return language() == "fr"


#: The algorithms that each guide of ``docs/guides`` takes through their dialogs.
GUIDES = {
    "migration": "migrate reproject",
    "altitudes": "convertheights",
    "scale-factor": "scalefactor reducelines",
    "geodesics": "geodesiclines geodesiccircles drawgeodesic",
    "field-book": "importfieldbook adjustnetwork precisionclass",
    "rgp-base": "baseline",
}

#: The algorithms whose method each page of ``docs`` gives.
METHODS = {
    "astronomy": "astroazimuth astroposition skyposition",
    "coordinates": "addcoordinates reproject",
    "distortion": "distortionmap reducelines scalefactor tissot",
    "field-books": "importfieldbook",
    "geodesics": "densify developvector drawgeodesic geodesicbuffer geodesiccircles geodesiclines "
    "geodesicnearest geodesicpoints measure",
    "gnss": "baseline gnssplanning groundtracks pointposition",
    "gravity": "astrolevelling deflection fitgeoid geopotential gravityanomalies harmonicmodel "
    "quasigeoid stokesgeoid",
    "grids": "installgrids",
    "heights": "convertaltitudes convertheights",
    "local-transformations": "applyhelmert fithelmert",
    "migration": "migrate",
    "networks": "adjustgama adjustlevelling adjustnetwork adjustvectors reduceobservations "
    "simulatenetwork",
    "plans-and-clouds": "convertcloudheights reprojectcloud reprojectdxf",
    "point-files": "identifycrs importpoints",
    "precision-classes": "precisionclass",
    "rasters": "convertrasterheights reprojectraster",
}

#: By Processing's type of parameter.
KINDS = {
    "band": Text("band", "bande"),
    "boolean": Text("yes or no", "oui ou non"),
    "crs": Text("CRS", "SCR"),
    "datetime": Text("date and time", "date et heure"),
    "enum": Text("choice", "choix"),
    "expression": Text("expression", "expression"),
    "extent": Text("extent", "emprise"),
    "field": Text("field", "champ"),
    "file": Text("file", "fichier"),
    "fileDestination": Text("file", "fichier"),
    "folder": Text("folder", "dossier"),
    "folderDestination": Text("folder", "dossier"),
    "multilayer": Text("files", "fichiers"),
    "number": Text("number", "nombre"),
    "point": Text("point", "point"),
    "raster": Text("raster", "raster"),
    "rasterDestination": Text("raster", "raster"),
    "sink": Text("layer", "couche"),
    "source": Text("vector layer", "couche vecteur"),
    "string": Text("text", "texte"),
}

#: By the Python type of a field that is no measurement.
FIELD_KINDS = {
    "str": Text("text", "texte"),
    "int": Text("integer", "entier"),
    "bool": Text("yes or no", "oui ou non"),
    "QDateTime": Text("date and time", "date et heure"),
}

_NO_UNIT = Text("no unit", "sans unité")
_OF_CRS = Text("that of the CRS", "celle du SCR")
_OF_ROW = Text("mm, ″ or dmgr, as `unit` says", "mm, ″ ou dmgr, selon `unit`")
_FORMAT = Text("°, gr, °′″ or DD.MMSS", "°, gr, °′″ ou DD.MMSS")

#: For the numbers whose alias gives no unit, by their name.
UNITS = {
    **dict.fromkeys(("scale", "scale_max", "scale_min", "scale_mer", "scale_par"), _NO_UNIT),
    **dict.fromkeys(("area_scale", "combined", "magnified", "w", "redundancy", "ratio"), _NO_UNIT),
    **dict.fromkeys(("gdop", "pdop", "hdop", "vdop", "tdop", "worst_pdop", "mean_pdop"), _NO_UNIT),
    **dict.fromkeys(("near_x", "near_y", "end_x", "end_y"), _OF_CRS),
    **dict.fromkeys(("residual", "sigma", "detectable"), _OF_ROW),
}

#: In place of a unit that depends on the run, by "algorithm.field".
VARYING_UNITS = {
    **dict.fromkeys(("addcoordinates.lon", "addcoordinates.lat"), _FORMAT),
    **dict.fromkeys(("addcoordinates.x", "addcoordinates.y"), _OF_CRS),
    **dict.fromkeys(("adjustvectors.x", "adjustvectors.y"), _OF_CRS),
    **dict.fromkeys(("adjustlevelling.x", "adjustlevelling.y"), _OF_CRS),
}

#: In place of an alias that depends on the run or says too little, by "algorithm.field", or by
#: "OUTPUT.field" for every algorithm that has that output.
MEANINGS = {
    "addcoordinates.lon": Text("Longitude in the chosen CRS", "Longitude dans le SCR choisi"),
    "addcoordinates.lat": Text("Latitude in the chosen CRS", "Latitude dans le SCR choisi"),
    "addcoordinates.x": Text("X in the chosen CRS", "X dans le SCR choisi"),
    "addcoordinates.y": Text("Y in the chosen CRS", "Y dans le SCR choisi"),
    "convertaltitudes.altitude": Text(
        "Altitude in the target frame", "Altitude dans le système altimétrique d'arrivée"
    ),
    "geodesicbuffer.count": Text(
        "Number of buffers united; it is then the only field",
        "Nombre de tampons fusionnés ; c'est alors le seul champ",
    ),
    "baseline.ratio": Text(
        "How much worse the second-best set of ambiguities fits than the best",
        "Rapport entre les écarts du deuxième et du meilleur jeu d'ambiguïtés",
    ),
    "fithelmert.status": Text("`fitted`, `suspect` or `check`", "`fitted`, `suspect` ou `check`"),
    "precisionclass.status": Text(
        "`within` (up to T), `over_t` or `over_max` (over 1.5 T); empty if not judged",
        "`within` (jusqu'à T), `over_t` ou `over_max` (au-delà de 1,5 T) ; vide si non jugé",
    ),
    "POINTS.status": Text(
        "The point's part: fixed, weighted, adjusted, not observed…",
        "Rôle du point : fixe, pondéré, compensé, non observé…",
    ),
    **dict.fromkeys(
        ("POINTS.major_mm", "ELLIPSES.major_mm"),
        Text(
            "Semi-major axis of the confidence ellipse", "Demi-grand axe de l'ellipse de confiance"
        ),
    ),
    **dict.fromkeys(
        ("POINTS.minor_mm", "ELLIPSES.minor_mm"),
        Text(
            "Semi-minor axis of the confidence ellipse", "Demi-petit axe de l'ellipse de confiance"
        ),
    ),
    "RESIDUALS.row": Text(
        "The observation's feature id, or its line in the file",
        "Identifiant de l'observation dans la table, ou sa ligne dans le fichier",
    ),
    "RESIDUALS.redundancy": Text(
        "Redundancy, from 0 (nothing checks the observation) to 1",
        "Redondance, de 0 (rien ne contrôle l'observation) à 1",
    ),
    "TRAVERSES.passed": Text("1 within tolerance, or else 0", "1 dans la tolérance, sinon 0"),
}
