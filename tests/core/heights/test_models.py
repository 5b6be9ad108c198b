import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core import datums
from meridienne.core.errors import OutsideGridError
from meridienne.core.heights import MODELS, Geoid, GeoidByLocation

# A town of each island, and the model that IGN publishes for it.
PLACES = {
    "RAF20": (7.27, 43.7),
    "RAC23": (8.6, 42.15),
    "RAMART2016": (-61.07, 14.6),
    "RAGTBT2016": (-61.27, 16.25),
    "RALS2016": (-61.58, 15.87),
    "RAMG2016": (-61.27, 15.99),
    "RALD2016": (-61.07, 16.305),
    "ggguy15": (-52.33, 4.93),
    "RAR07_bl": (55.47, -21.13),
    "ggm23v2": (45.23, -12.78),
    "RASPM2018": (-56.18, 46.78),
    "ggpf10-Tahiti": (-149.57, -17.54),
    "ggpf10-Moorea": (-149.78, -17.55),
    "ggpf02-Raiatea": (-151.445, -16.73),
    "ggpf02-Tahaa": (-151.49, -16.67),
    "ggpf02-Bora": (-151.75, -16.5),
    "ggpf02-Huahine": (-151.03, -16.71),
    "ggpf02-Tupai": (-151.82, -16.26),
    "ggpf05-Nuku": (-140.1, -8.91),
}


@pytest.mark.parametrize("name", PLACES)
def test_each_island_gets_its_own_model_and_the_value_of_proj(name, ign_grids):
    lon, lat = PLACES[name]
    separation, used = GeoidByLocation().look_up(np.array([lon]), np.array([lat]))
    peer = Transformer.from_pipeline(f"+proj=vgridshift +grids={ign_grids}/fr_ign_{name}.tif")
    assert [geoid.model.name for geoid in used] == [name]
    assert -separation[0] == pytest.approx(peer.transform(lon, lat, 0)[2], abs=1e-5)


@pytest.mark.parametrize(
    ("frame", "place", "name"),
    [(datums.RGM04, "ggm23v2", "ggm04v1"), (datums.RRAF91, "RAMART2016", "RAMART2016")],
)
def test_a_superseded_frame_gets_the_model_that_circe_gives_it(frame, place, name, ign_grids):
    _, used = GeoidByLocation(frame).look_up(*np.array([PLACES[place]]).T)
    assert used[0].model.name == name


def test_every_current_model_can_be_reached_by_location(overseas_grids):
    for model in (model for model in MODELS if model.serves_by_location):
        west, south, east, north = model.area or Geoid.load(model).grid.area
        centre = np.array([[(west + east) / 2], [(south + north) / 2]])
        assert GeoidByLocation(model.frame).look_up(*centre)[1][0].model == model


@pytest.mark.parametrize("place", [(-3.7, 40.4), (55.15, -20.76)], ids=["Madrid", "no data"])
def test_by_location_never_falls_back_on_a_world_model(place, ign_grids):
    with pytest.raises(OutsideGridError):
        GeoidByLocation().altitude(*place, 100)
