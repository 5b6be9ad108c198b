"""The example models, as the toolbox offers them."""

from contextlib import ExitStack

import processing
import pytest
from qgis.core import QgsApplication, QgsProject

from meridienne.ui.models import FOLDER, PROVIDER_ID, add_models
from support.layers import farthest, layer, points, vertices
from support.reference import P


@pytest.fixture
def provider(request):
    if getattr(request, "param", "en") == "fr":
        request.getfixturevalue("french")
    registry = QgsApplication.processingRegistry()
    with ExitStack() as undo:
        add_models(undo)
        yield registry.providerById(PROVIDER_ID)
    assert registry.providerById(PROVIDER_ID) is None
    QgsProject.instance().clear()


@pytest.mark.parametrize(
    ("provider", "label"), [("en", "Parcels"), ("fr", "Parcelles")], indirect=["provider"]
)
def test_each_file_is_offered_in_one_language(provider, label):
    models = {listed.name(): listed.create() for listed in provider.algorithms()}
    assert set(models) == {path.stem for path in FOLDER.glob("*.model3")}
    for model in models.values():
        texts = [model.displayName(), model.shortHelpString()]
        texts += [parameter.description() for parameter in model.parameterDefinitions()]
        texts += [step.description() for step in model.childAlgorithms().values()]
        assert len(texts) > 4
        assert [text for text in texts if " / " in text or "\n" in text] == []
    assert models["parcel_sides"].parameterDefinition("parcels").description() == label


@pytest.mark.parametrize("provider", ["fr"], indirect=True)
def test_a_model_runs_and_names_its_layers_in_french(provider):
    parameters = {"archive": points("EPSG:27572", [P])}
    parameters |= dict.fromkeys(["zone:CC", "rgf93:Rejects"], "TEMPORARY_OUTPUT")
    processing.runAndLoadResults(f"{PROVIDER_ID}:ntf_archive", parameters)
    layers = {one.name(): one for one in QgsProject.instance().mapLayers().values()}
    assert set(layers) == {"Dans sa zone CC", "Entités rejetées"}
    assert (
        farthest(vertices(layers["Dans sa zone CC"]), (1649355.436, 6177976.454)) < 0.004
    )  # Circé.


@pytest.mark.parametrize("provider", ["fr"], indirect=True)
def test_the_sides_of_parcels_load_with_headers_and_useful_digits(provider, ign_grids):
    side = layer("EPSG:2154", ["LineString(699500 6600000, 700500 6600000)"])
    parameters = {"parcels": side, "altitude": 400, "ground:Sides": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults(f"{PROVIDER_ID}:parcel_sides", parameters)
    (sides,) = QgsProject.instance().mapLayersByName("Côtés")
    shown = {f.alias(): f.editorWidgetSetup().config().get("Precision") for f in sides.fields()}
    assert (shown["Gisement (gr)"], shown["Longueur au sol (m)"]) == (5, 3)
