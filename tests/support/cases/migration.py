from support.layers import points, saved


def migrate(folder):
    archive = folder / "archive"
    if not archive.exists():
        archive.mkdir()
        saved(points("EPSG:27572", [(600000, 2200000)], name=["A"]), archive / "marks.shp")
    return {"INPUT": str(archive)}
