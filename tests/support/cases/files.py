import ezdxf


def reprojectdxf(folder):
    path = folder / "plan.dxf"
    if not path.exists():
        drawing = ezdxf.new()
        drawing.modelspace().add_line((600000, 2200000), (600100, 2200050))
        drawing.saveas(path)
    return {"INPUT": str(path), "SOURCE_CRS": "EPSG:27572"}
