"""The words by which the toolbox and the locator find an algorithm, beside its own keywords."""

from __future__ import annotations

from collections.abc import Iterable

from ...core.text.folding import folded

_ZONES = ",".join(f"CC{zone}" for zone in range(42, 51))
_PROJECTIONS = f"{_ZONES},conique conforme,Lambert-93,Lambert 93,L93"
_REPROJECTING = f"conversion,reprojection,changement de système,{_PROJECTIONS}"
_HEIGHTS = "conversion,géoïde,altimétrie"
_FIELDWORK = "carnet de terrain,station totale,tachéomètre"

#: French surveyors search in French whatever the language of their QGIS, so these are not
#: translated.
_TRADE_WORDS = {
    "reproject": f"{_REPROJECTING},Circé",
    "reprojectraster": _REPROJECTING,
    "reprojectcloud": _REPROJECTING,
    "reprojectdxf": _REPROJECTING,
    "migrate": _REPROJECTING,
    "addcoordinates": f"conversion,{_PROJECTIONS},Circé",
    "identifycrs": _PROJECTIONS,
    "installgrids": "géoïde,Circé",
    "fithelmert": "changement de système,rattachement,calage",
    "applyhelmert": "changement de système,rattachement,calage",
    "convertheights": f"{_HEIGHTS},Circé",
    "convertrasterheights": _HEIGHTS,
    "convertcloudheights": _HEIGHTS,
    "convertaltitudes": "conversion,changement de système,altimétrie,Circé",
    "fitgeoid": "géoïde,rattachement",
    "scalefactor": f"altération linéaire,{_PROJECTIONS}",
    "distortionmap": f"altération linéaire,{_PROJECTIONS}",
    "reducelines": "gisement",
    "astroazimuth": "V0,G0,gisement",
    "baseline": "rattachement,RGP",
    "adjustvectors": "rattachement,compensation",
    "importfieldbook": _FIELDWORK,
    "reduceobservations": "station totale,dénivelée",
    "adjustnetwork": f"{_FIELDWORK},V0,G0,rayonnement,polygonation,polygonale,cheminement,"
    "rattachement,tolérance,compensation",
    "adjustlevelling": "carnet de nivellement,dénivelée,cheminement,rattachement,tolérance,"
    "compensation",
    "simulatenetwork": "polygonation",
    "precisionclass": "tolérance,classe de précision",
}


def search_tags(name: str, title: str, keywords: Iterable[str]) -> list[str]:
    """QGIS compares letter for letter, so each also comes as typed with no accents, and with the
    keyboard's apostrophe."""
    words = [word.strip() for word in (*keywords, *_TRADE_WORDS.get(name, "").split(","))]
    typed = [text.replace("’", "'") for text in (*words, title)]
    return list(dict.fromkeys(filter(None, (*words, *typed, *map(folded, typed)))))
