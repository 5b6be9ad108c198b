import os
import re
import sys

import numpy as np
from headless import ROOT
from pyproj import Transformer

from support.desktop import call
from support.layers import farthest

# Loaded by every process of the cluster. Left to itself, Dask may probe a public address.
LOOPBACK_ONLY = """
import sys

def refuse(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple):
        if arguments[1][0] not in ("127.0.0.1", "::1", "localhost"):
            raise RuntimeError(f"connection to {arguments[1]}")

sys.addaudithook(refuse)
"""


def test_the_dask_recipe_matches_proj_on_every_partition(tmp_path):
    page = (ROOT / "docs" / "large-jobs.md").read_text(encoding="utf-8")
    (tmp_path / "recipe.py").write_text(re.search("```python\n(.*?)```", page, re.DOTALL)[1])
    (tmp_path / "meridienne").symlink_to(ROOT)
    partitions = np.random.default_rng(2).uniform((3e5, 19e5), (9e5, 24e5), (4, 20000, 2))
    partitions[2, 17] = (600000, 200000)
    for index, points in enumerate(partitions):
        np.save(tmp_path / f"{index}.npy", points)
    (tmp_path / "sitecustomize.py").write_text(LOOPBACK_ONLY)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    printed = call(sys.executable, tmp_path / "recipe.py", tmp_path, tmp_path, env=environment)
    assert printed.endswith("1 rejected\n")
    for index, points in enumerate(partitions):
        with np.load(tmp_path / f"{index}.npz") as result:
            assert result["rejected"].tolist() == [17] * (index == 2)
            expected = Transformer.from_crs(27572, 2154).transform(*points[result["rows"]].T)
            assert (
                farthest(np.transpose([result["x"], result["y"]]), np.transpose(expected)) < 0.004
            )
