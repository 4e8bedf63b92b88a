"""The TCLab in OpenModelica: against plain Modelica, through importFMU, and beside OpenModelica's own exports."""

import re
import zipfile

import numpy as np
import pytest
from omcruns import HERE, Simulator, standard_library, wrap
from pytest import approx

TIMES = np.arange(0, 1201, 5)
HOT = 385.426  # T1 at 1,200 s of ../shared/peers/Native.mo, with alpha1 = 0.02 and Q1 = 50


def renamed(fmu, name, folder):
    """Copy an FMU under another identifier, so that its package can be loaded beside the model that it came from."""
    with zipfile.ZipFile(fmu) as source, zipfile.ZipFile(folder / f"{name}.fmu", "w") as copy:
        for entry in source.namelist():
            content = source.read(entry)
            if entry == "modelDescription.xml":
                content = content.replace(f'Identifier="{fmu.stem}"'.encode(), f'Identifier="{name}"'.encode())
            copy.writestr(entry.replace(f"/{fmu.stem}.so", f"/{name}.so"), content)
    return folder / f"{name}.fmu"


@pytest.fixture(scope="module")
def model(omc, omc_environment, modelica_fmu, root, dist, shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("loops")
    native, tank = shared / "peers" / "Native.mo", HERE / "Tank.mo"
    fmus = [
        dist / "TCLab.fmu",
        renamed(modelica_fmu(native), "Export", folder),
        renamed(modelica_fmu(tank), "TankExport", folder),
    ]
    example = folder / "Controlled.mo"
    example.write_text(re.search(r"(?s)```modelica\n(.*?)```", (root / "docs" / "modelica.md").read_text())[1])
    packages = [wrap(dist, fmu, folder) for fmu in fmus]
    files = [*standard_library(), *packages, native, tank, example, HERE / "Loops.mo"]
    return Simulator(omc, omc_environment, folder, files, "Loops")


@pytest.fixture(scope="module")
def run(model):
    return model.run("-lv=LOG_NLS,LOG_LS")


@pytest.mark.parametrize("block", ["hotME", "hotCS", "hotExportME"])
def test_a_changed_parameter(run, block):
    assert run.at(f"{block}.T1", 1200) == approx(HOT, abs=0.001)


@pytest.mark.parametrize(("loop", "tolerance"), [("me", 0.001), ("exportME", 0.001), ("cs", 0.5)])
def test_a_pi_loop_is_that_round_plain_modelica(run, loop, tolerance):
    plain = run.at("plain.lab.T1", TIMES)
    assert plain[[119, 240]] == approx([323.15, 313.15], abs=0.1)
    assert run.at(f"{loop}.lab.T1", TIMES) == approx(plain, abs=tolerance)


def test_the_example_in_the_docs(run):
    assert run.at("documented.lab.T1", 1200) == approx(323.15, abs=0.01)


def test_feedback_makes_no_algebraic_loop(run):
    assert " 0 linear systems" in run.log and " 0 non-linear systems" in run.log


def test_an_export_with_events_is_its_model(run):
    assert set(run.at("tank.phase", TIMES)) == {1, 2}
    for name in ("level", "phase", "ticks"):
        assert run.at(f"tankME.{name}", TIMES) == approx(run.at(f"tank.{name}", TIMES), abs=1e-5)


def test_an_export_in_co_simulation(run):
    assert run.at("tankCS.level", [5, 100]) == approx([0.1, 2.1])
    assert run.at("tankCS.ticks", 1200) == 12


@pytest.mark.parametrize("block", ["tankME", "tankCS"])
def test_an_exports_terminate_and_assert_reach_the_log(model, block):
    run = model.run(**{f"{block}__lastTick": 2})
    assert f"{block}: the last tick" in run.log and run.columns["time"][-1] == approx(107, abs=1.01)
    for brim in (0.11, 1, 1.05, 2.2):  # The first failing call differs with the time.
        assert "the tank runs over" in model.run(fails=True, **{f"{block}__brim": brim}).log


def test_parameters_work_through_plain_import_fmu(omc, omc_environment, dist, tmp_path):
    before = f"""
        setCommandLineOptions("--allowNonStandardModelica=reinitInAlgorithms");
        loadFile(importFMU("{dist / "TCLab.fmu"}"));
        loadString("model Hot TCLab_me_FMU lab(alpha1=0.02, Q1=50, Q2=0, Tamb=297.15);
            annotation(experiment(StopTime=1200, Tolerance=1e-8)); end Hot;");
    """
    run = Simulator(omc, omc_environment, tmp_path, standard_library(), "Hot", before).run()
    assert run.at("lab.T1", 1200) == approx(HOT, abs=0.001)
