"""How a GeoTIFF is stored: compression, tiles and overviews, as in the input unless told."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from ....core.errors import InputError
from ....core.messages import Message
from .. import parameters
from ..gdal_access import open_dataset, quiet
from ..run import Run
from ..translation import tr

_PLAIN = {"TILED": "YES", "COMPRESS": "DEFLATE", "ZLEVEL": "1", "BIGTIFF": "IF_SAFER"}
_LOSSLESS = ("DEFLATE", "LZW", "ZSTD", "LZMA", "PACKBITS")
_LOSSY = ("JPEG", "WEBP")
_LOSSY_DRIVERS = ("JPEG", "ECW", "MrSID", "WEBP")
_USUAL_QUALITY = "85"
_SMALLEST_OVERVIEW = 256
# GDAL's COG driver has names of its own for some options.
_COG_NAMES = {"JPEG_QUALITY": "QUALITY", "WEBP_LEVEL": "QUALITY", "BLOCKXSIZE": "BLOCKSIZE"}


def declare_creation_options() -> Any:
    return parameters.advanced(
        parameters.text(
            "CREATION_OPTIONS",
            tr("GeoTIFF creation options"),
            tr(
                "GDAL's options, such as COMPRESS=JPEG|JPEG_QUALITY=90, and OVERVIEWS=NONE or "
                "AUTO. By default, the input's compression, tiles and overviews are kept."
            ),
            optional=True,
        )
    )


class Storage(NamedTuple):
    """``overviews`` is GDAL's resampling for them, and empty for none. ``cog`` is for a cloud
    optimised GeoTIFF."""

    options: dict[str, str]
    overviews: str = ""
    cog: bool = False

    @classmethod
    def plain(cls, floating: bool) -> Storage:
        return cls(_PLAIN | ({"PREDICTOR": "3"} if floating else {}))

    @property
    def is_lossy(self) -> bool:
        return self.options["COMPRESS"] in _LOSSY

    @property
    def needs_copy(self) -> bool:
        """Whether it is first written plainly: a lossy tile must be compressed only once."""
        return self.cog or self.is_lossy

    @property
    def first_options(self) -> list[str]:
        return _listed(_PLAIN if self.needs_copy else self.options)

    def complete(self, run: Run, first: Path, final: Path, wkt: str, epoch: float) -> None:
        """Compress and add overviews to a file that is closed. It may raise ``RuntimeError``."""
        from osgeo import gdal

        def go_on(*_: Any) -> bool:
            return not run.feedback.isCanceled()

        with quiet(GDAL_TIFF_INTERNAL_MASK="YES"):
            if self.needs_copy:
                source = open_dataset(str(first), raster=True)
                words = [*self._copy_arguments(source), *["-a_srs", wkt] * bool(wkt)]
                words += ["-a_coord_epoch", repr(epoch)] * (epoch > 0)
                if gdal.Translate(str(final), source, options=words, callback=go_on) is None:
                    raise RuntimeError(gdal.GetLastErrorMsg())
            if self.overviews and not self.cog:
                dataset = open_dataset(str(final), update=True, raster=True)
                side = max(dataset.RasterXSize, dataset.RasterYSize)
                levels = [
                    2**n for n in range(1, 20) if n == 1 or side / 2**n >= _SMALLEST_OVERVIEW / 2
                ]
                if dataset.BuildOverviews(self.overviews, levels, callback=go_on):
                    raise RuntimeError(gdal.GetLastErrorMsg())

    def _copy_arguments(self, source: Any) -> list[str]:
        from osgeo import gdal

        options, words, count = dict(self.options), [], source.RasterCount
        if options["COMPRESS"] == "JPEG":  # Its alpha would be blurred, so it becomes a mask.
            if source.GetRasterBand(count).GetColorInterpretation() == gdal.GCI_AlphaBand:
                words, count = ["-mask", str(count), "-a_nodata", "none"], count - 1
                words += [word for band in range(count) for word in ("-b", str(band + 1))]
            if count == 3:
                options.setdefault("PHOTOMETRIC", "YCBCR")
        if self.cog:
            options = {_COG_NAMES.get(name, name): value for name, value in options.items()}
            options = {k: v for k, v in options.items() if k in _known_options("COG")}
            if options.get("PREDICTOR") in ("2", "3"):
                options["PREDICTOR"] = "YES"
            options |= {"RESAMPLING": self.overviews} if self.overviews else {"OVERVIEWS": "NONE"}
        listed = (word for option in _listed(options) for word in ("-co", option))
        return ["-of", "COG" if self.cog else "GTiff", *words, *listed]


def storage_like(run: Run, dataset: Any, floating: bool, blends: bool) -> Storage:
    """That of a dataset, with the run's ``CREATION_OPTIONS``.

    ``blends`` is whether overviews may average the values. Those of a ``floating`` output, and
    those of a palette, never get a lossy compression unless it is asked for.
    """
    structure, band = dataset.GetMetadata("IMAGE_STRUCTURE"), dataset.GetRasterBand(1)
    options, driver = dict(Storage.plain(floating).options), dataset.GetDriver().ShortName
    method = structure.get("COMPRESSION", "").upper().removeprefix("YCBCR ")
    lossy = method in _LOSSY or driver in _LOSSY_DRIVERS
    lossy |= structure.get("COMPRESSION_REVERSIBILITY") == "LOSSY"
    if lossy and band.DataType == 1 and not (floating or band.GetColorTable()):  # GDT_Byte.
        is_webp = method == "WEBP" and "WEBP" in _known_options("GTiff")["COMPRESS"]
        options["COMPRESS"] = "WEBP" if is_webp else "JPEG"
        quality = "WEBP_LEVEL" if is_webp else "JPEG_QUALITY"
        options[quality] = structure.get(quality, _USUAL_QUALITY)
    elif driver == "GTiff" and method in _LOSSLESS:
        options |= {"COMPRESS": method, "ZLEVEL": "6"}
        if not floating and "PREDICTOR" in structure:
            options["PREDICTOR"] = structure["PREDICTOR"]
    width, height = band.GetBlockSize()
    if width == height and width % 16 == 0 and 64 <= width <= 1024:
        options |= {"BLOCKXSIZE": str(width), "BLOCKYSIZE": str(height)}
    asked = _asked_options(run)
    # A JPEG or a JPEG 2000 file has overviews in name only, but is as quick to draw.
    overviews = asked.pop("OVERVIEWS", "AUTO" if band.GetOverviewCount() else "NONE") == "AUTO"
    options |= asked
    if options["COMPRESS"] not in ("DEFLATE", "LZW", "ZSTD") and "PREDICTOR" not in asked:
        options.pop("PREDICTOR", None)
    cog = structure.get("LAYOUT") == "COG"
    cog &= all(_COG_NAMES.get(name, name) in _known_options("COG") for name in asked)
    storage = Storage(options, ("AVERAGE" if blends else "NEAREST") * overviews, cog)
    if storage.is_lossy and (floating or band.DataType != 1 or band.GetColorTable()):
        raise InputError(
            "The compression {method} is for photographs of 8 bits, and would spoil these values. "
            "Change the creation options (CREATION_OPTIONS).",
            method=options["COMPRESS"],
        )
    run.say(Message("Compression: {method}.", method=options["COMPRESS"]))
    return storage


def _asked_options(run: Run) -> dict[str, str]:
    """GDAL would pass over a misspelt option, with a warning that nobody sees."""
    known = _known_options("GTiff") | {"OVERVIEWS": ("NONE", "AUTO")}
    asked = {}
    for word in re.split(r"[|\s,;]+", run.text("CREATION_OPTIONS").upper()):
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


def _known_options(driver: str) -> dict[str, tuple[str, ...]]:
    """Each option of a driver, and its values if it has a list of them."""
    from osgeo import gdal

    listing = gdal.GetDriverByName(driver).GetMetadataItem("DMD_CREATIONOPTIONLIST")
    return {
        option.partition("'")[0]: tuple(re.findall(r"<Value[^>]*>(\w+)</Value>", option))
        for option in listing.replace('"', "'").split("<Option name='")[1:]
    }


def _listed(options: dict[str, str]) -> list[str]:
    return [f"{name}={value}" for name, value in options.items()]
