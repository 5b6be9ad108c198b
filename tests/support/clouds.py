"""Point clouds written by laspy."""

import laspy
import numpy as np
import pyproj


def cloud(path, crs, rows, version="1.4", form=6, scale=0.001, offsets=None):
    """Every byte of a point but X, Y and Z is random."""
    rows = np.reshape(rows, (-1, 3)).astype(float)
    header = laspy.LasHeader(version=version, point_format=form)
    header.add_extra_dim(laspy.ExtraBytesParams("echo", "u2"))
    header.scales = np.broadcast_to(scale, 3).astype(float)
    header.offsets = np.floor(rows[:1].sum(axis=0)) if offsets is None else np.array(offsets, float)
    if crs:
        header.add_crs(pyproj.CRS(crs))
    noise = np.random.default_rng(1).bytes(len(rows) * header.point_format.size)
    points = laspy.PackedPointRecord.from_buffer(bytearray(noise), header.point_format)
    data = laspy.LasData(header, points)
    data.x, data.y, data.z = rows.T
    data.write(path)
    return str(path)


def other_bytes(data):
    """All that each point holds beyond its coordinates."""
    array = data.points.array
    return np.frombuffer(array.tobytes(), np.uint8).reshape(len(array), -1)[:, 12:].tobytes()
