import ezdxf

from support.clouds import cloud
from support.grids import write_geoid


def reprojectdxf(folder):
    path = folder / "plan.dxf"
    if not path.exists():
        drawing = ezdxf.new()
        drawing.modelspace().add_line((600000, 2200000), (600100, 2200050))
        drawing.saveas(path)
    return {"INPUT": str(path), "SOURCE_CRS": "EPSG:27572"}


def _tile(path, crs, x, y):
    return str(path) if path.exists() else cloud(path, crs, [(x, y, 100), (x + 50, y + 20, 110)])


def reprojectcloud(folder):
    return {"INPUT": _tile(folder / "ntf.las", "EPSG:27572", 600000, 2200000)}


def convertcloudheights(folder):
    tile = _tile(folder / "drone.las", "EPSG:2154", 700000, 6600000)
    return {"INPUT": tile, "GRID": write_geoid(folder / "geoid.tif")}
