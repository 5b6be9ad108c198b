"""How a GeoTIFF is stored: compression, tiles and overviews, as in the input unless told."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..errors import InputError

#: Each creation option of a GDAL driver, and its values if it has a list of them.
KnownOptions = Mapping[str, tuple[str, ...]]

_PLAIN = {"TILED": "YES", "COMPRESS": "DEFLATE", "ZLEVEL": "1", "BIGTIFF": "IF_SAFER"}
_LOSSLESS = ("DEFLATE", "LZW", "ZSTD", "LZMA", "PACKBITS")
_LOSSY = ("JPEG", "WEBP")
_LOSSY_DRIVERS = ("JPEG", "ECW", "MrSID", "WEBP")
_USUAL_QUALITY = "85"
_SMALLEST_OVERVIEW = 256
# GDAL's COG driver has names of its own for some options.
_COG_NAMES = {"JPEG_QUALITY": "QUALITY", "WEBP_LEVEL": "QUALITY", "BLOCKXSIZE": "BLOCKSIZE"}


class Storage(NamedTuple):
    """``overviews`` is GDAL's resampling for them, and empty for none. ``cog`` is for a cloud
    optimised GeoTIFF."""

    options: dict[str, str]
    overviews: str = ""
    cog: bool = False

    @classmethod
    def plain(cls, floating: bool) -> Storage:
        """Tiled, with a quick compression that loses nothing."""
        return cls(_PLAIN | ({"PREDICTOR": "3"} if floating else {}))

    @property
    def is_lossy(self) -> bool:
        """Whether the compression changes the values."""
        return self.options["COMPRESS"] in _LOSSY

    @property
    def needs_copy(self) -> bool:
        """Whether it is first written plainly: a lossy tile must be compressed only once."""
        return self.cog or self.is_lossy

    @property
    def first_options(self) -> list[str]:
        """The creation options of the file that the pixels are first written to."""
        return _listed(_PLAIN if self.needs_copy else self.options)

    def copy_arguments(self, bands: int, has_alpha: bool, of_cog: KnownOptions) -> list[str]:
        """What gdal_translate needs to make the final file from the first."""
        options, words = dict(self.options), []
        if options["COMPRESS"] == "JPEG":  # Its alpha would be blurred, so it becomes a mask.
            if has_alpha:
                words, bands = ["-mask", str(bands), "-a_nodata", "none"], bands - 1
                words += [word for band in range(bands) for word in ("-b", str(band + 1))]
            if bands == 3:
                options.setdefault("PHOTOMETRIC", "YCBCR")
        if self.cog:
            options = {_COG_NAMES.get(name, name): value for name, value in options.items()}
            options = {name: value for name, value in options.items() if name in of_cog}
            if options.get("PREDICTOR") in ("2", "3"):
                options["PREDICTOR"] = "YES"
            options |= {"RESAMPLING": self.overviews} if self.overviews else {"OVERVIEWS": "NONE"}
        listed = (word for option in _listed(options) for word in ("-co", option))
        return ["-of", "COG" if self.cog else "GTiff", *words, *listed]


class InputStorage(NamedTuple):
    """How a raster is stored. ``structure`` is GDAL's IMAGE_STRUCTURE metadata, ``block`` is in
    pixels, and a ``photograph`` has 8 bits and no palette."""

    driver: str
    structure: Mapping[str, str]
    block: tuple[int, int]
    photograph: bool
    has_overviews: bool


def storage_like(
    source: InputStorage,
    typed_options: str,
    drivers: Mapping[str, KnownOptions],
    *,
    floating: bool,
    blends: bool,
) -> Storage:
    """That of ``source``, with the options that the user typed. ``drivers`` has GTiff and COG.

    ``blends`` is whether overviews may average the values. Those of a ``floating`` output, and
    those of a palette, never get a lossy compression.
    """
    options = _options_like(source, floating, drivers["GTiff"])
    asked = _asked_options(typed_options, drivers["GTiff"])
    # A JPEG or a JPEG 2000 file has overviews in name only, but is as quick to draw.
    overviews = asked.pop("OVERVIEWS", "AUTO" if source.has_overviews else "NONE") == "AUTO"
    options |= asked
    if options["COMPRESS"] not in ("DEFLATE", "LZW", "ZSTD") and "PREDICTOR" not in asked:
        options.pop("PREDICTOR", None)
    cog = source.structure.get("LAYOUT") == "COG"
    cog &= all(_COG_NAMES.get(name, name) in drivers["COG"] for name in asked)
    storage = Storage(options, ("AVERAGE" if blends else "NEAREST") * overviews, cog)
    if storage.is_lossy and (floating or not source.photograph):
        raise InputError(
            "The compression {method} is for photographs of 8 bits, and would spoil these values. "
            "Change the creation options (CREATION_OPTIONS).",
            method=options["COMPRESS"],
        )
    return storage


def overview_levels(side: int) -> list[int]:
    """The factors of the overviews of a raster whose longer side has ``side`` pixels."""
    return [2**n for n in range(1, 20) if n == 1 or side / 2**n >= _SMALLEST_OVERVIEW / 2]


def known_options(listing: str) -> KnownOptions:
    """From the XML in which a GDAL driver lists its creation options."""
    return {
        option.partition("'")[0]: tuple(re.findall(r"<Value[^>]*>(\w+)</Value>", option))
        for option in listing.replace('"', "'").split("<Option name='")[1:]
    }


def _options_like(source: InputStorage, floating: bool, known: KnownOptions) -> dict[str, str]:
    structure, options = source.structure, dict(Storage.plain(floating).options)
    method = structure.get("COMPRESSION", "").upper().removeprefix("YCBCR ")
    lossy = method in _LOSSY or source.driver in _LOSSY_DRIVERS
    lossy |= structure.get("COMPRESSION_REVERSIBILITY") == "LOSSY"
    if lossy and source.photograph and not floating:
        is_webp = method == "WEBP" and "WEBP" in known["COMPRESS"]
        options["COMPRESS"] = "WEBP" if is_webp else "JPEG"
        quality = "WEBP_LEVEL" if is_webp else "JPEG_QUALITY"
        options[quality] = structure.get(quality, _USUAL_QUALITY)
    elif source.driver == "GTiff" and method in _LOSSLESS:
        options |= {"COMPRESS": method, "ZLEVEL": "6"}
        if not floating and "PREDICTOR" in structure:
            options["PREDICTOR"] = structure["PREDICTOR"]
    width, height = source.block
    if width == height and width % 16 == 0 and 64 <= width <= 1024:
        options |= {"BLOCKXSIZE": str(width), "BLOCKYSIZE": str(height)}
    return options


def _asked_options(typed: str, of_driver: KnownOptions) -> dict[str, str]:
    """GDAL would pass over a misspelt option, with a warning that nobody sees."""
    known = {**of_driver, "OVERVIEWS": ("NONE", "AUTO")}
    asked = {}
    for word in re.split(r"[|\s,;]+", typed.upper()):
        name, _, value = word.partition("=")
        if word in ("", "-CO"):
            continue
        if name not in known or not value or value not in (known[name] or [value]):
            raise InputError(
                "“{option}” is not a creation option of GeoTIFF. Write them as NAME=VALUE, "
                "separated by | (CREATION_OPTIONS).",
                option=word,
            )
        asked[name] = value
    return asked


def _listed(options: dict[str, str]) -> list[str]:
    return [f"{name}={value}" for name, value in options.items()]
