from support.field_books import SHOTS, gts7, saved_book


def importfieldbook(folder):
    lines = gts7(SHOTS)
    lines.insert(4, "XYZ     700000.000,6600000.000,100.000")
    return {"INPUT": saved_book(folder, lines), "CRS": "EPSG:2154"}
