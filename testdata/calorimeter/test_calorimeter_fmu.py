"""Calorimeter.fmu under FMPy, beside the exact solution and beside the benchmark's C equations."""

import ctypes
import subprocess
from pathlib import Path

import calorimeter_exact as exact
import fmpy
import numpy as np
import pytest
from fmpy.simulation import instantiate_fmu

OUTPUTS = ["Treactor", "Tsensor", "Qsensor", "Qwall", "I", "Qmeasured"]
KINDS = ["CoSimulation", "ModelExchange"]


@pytest.fixture(scope="module")
def fmu(dist, tmp_path_factory):
    folder = fmpy.extract(dist / "Calorimeter.fmu", tmp_path_factory.mktemp("calorimeter"))
    return folder, fmpy.read_model_description(folder)


def simulate(fmu, kind, stop, rows=None, tolerance=None, **values):
    """Run with the given start values, and with rows of time, Qreaction and Tref if there are any."""
    columns = [(name, float) for name in ("time", "Qreaction", "Tref", "current")]
    return fmpy.simulate_fmu(
        fmu[0],
        model_description=fmu[1],
        validate=False,
        fmi_type=kind,
        stop_time=stop,
        output_interval=5,
        relative_tolerance=tolerance,
        input=None if rows is None else np.array([(*row, 0) for row in rows], dtype=columns),
        start_values=values,
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fluid", [0, 1])
def test_open_loop_follows_the_exact_solution(fmu, kind, fluid):
    times = np.array([10.0, 30, 100, 300, 1000, 3000])
    result = simulate(fmu, kind, times[-1], tolerance=1e-8, controller=0, fluid=fluid, current=2)
    want = exact.step(exact.FILLINGS[fluid], 2, times)
    for name, column, within in zip(OUTPUTS, want.T, [3e-4, 3e-4, 2e-3, 2e-3], strict=False):
        got = np.interp(times, result["time"], result[name])
        np.testing.assert_allclose(got, column, rtol=0, atol=within, err_msg=name)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("controller", [1, 2, 3])
@pytest.mark.parametrize("fluid", [0, 1])
class TestClosedLoop:
    def test_settles(self, fmu, kind, controller, fluid):
        rows = [(0, 0, 300), (10, 0, 300), (10, 2.5, 301), (1000, 2.5, 301)]
        result = simulate(fmu, kind, 1000, rows, controller=controller, fluid=fluid)
        assert result["Treactor"][0] == 300
        assert np.abs(result["Treactor"][result["time"] > 600] - 301).max() < 0.02
        assert np.abs(result["I"]).max() <= 3.6

    def test_measures_the_heat_of_a_reaction(self, fmu, kind, controller, fluid):
        rows = [(0, 0, 300), (100, 0, 300), (100, 2.5, 300), (500, 2.5, 300), (500, 0, 300), (2000, 0, 300)]
        result = np.asarray(simulate(fmu, kind, 2000, rows, controller=controller, fluid=fluid))
        heat = result["Qsensor"] + result["Qwall"]
        assert np.trapezoid(heat - heat[0], result["time"]) == pytest.approx(2.5 * 400, rel=0.002)
        time = result["time"]
        assert np.abs(result["Qmeasured"][(time >= 160) & (time <= 500)] - 2.5).max() < 0.05 * 2.5
        assert np.abs(result["Qmeasured"][(time <= 100) | (time >= 560)]).max() < 0.05 * 2.5
        assert result["heatMeasured"][-1] == pytest.approx(2.5 * 400, rel=0.005)


@pytest.mark.parametrize(
    ("values", "message"), [({"mass": 0}, "mass must be positive"), ({"Qreaction": 50}, "Qreaction of 50 W is beyond")]
)
def test_refusal_reaches_the_importer(fmu, capsys, values, message):
    with pytest.raises(Exception, match="InitializationMode"):
        fmpy.simulate_fmu(fmu[0], start_values=values)
    assert message in capsys.readouterr().out


@pytest.mark.parametrize("kind", KINDS)
def test_a_hot_dose_fills_the_vessel_with_warnings_and_is_no_reaction(fmu, capsys, kind):
    result = fmpy.simulate_fmu(
        fmu[0],
        fmi_type=kind,
        stop_time=4000,
        output_interval=5,
        start_values={"mdotDose": 1e-3, "Tdose": 373, "Tref": 373, "Qreaction": 5, "controller": 0, "pid.K": 3},
    )
    assert np.interp([100, 4000], result["time"], result["fluidMass"]) == pytest.approx([0.2, 998 * 250e-6])
    assert np.abs(result["Qmeasured"] - 5).max() < 0.05 * 5
    assert result["heatMeasured"][-1] == pytest.approx(5 * 4000, rel=0.005)
    log = capsys.readouterr().out
    for text in ("149.5 s: the vessel is full", "would boil", "pid.K is set, but has no effect"):
        assert log.count(text) == 1, log


def test_the_reading_depends_on_no_input(fmu):
    declared = {u.variable.name: u.dependencies for u in fmu[1].outputs}
    for name in ("Qmeasured", "heatMeasured", "fluidMass"):
        assert declared[name]
        assert [v.name for v in declared[name] if v.causality == "input"] == []


def test_benchmark_peer_has_the_same_equations(fmu, tmp_path):
    library = tmp_path / "peer.so"
    source = Path(__file__).with_name("peer_rates.c")
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, source, "-o", library, "-lm"], check=True)
    peer, as_c = ctypes.CDLL(str(library)), np.ctypeslib.as_ctypes

    plates = ["innerBottom", "sensor.top", "sensor.core", "sensor.bottom", "outerBottom"]
    chain = [f"wall.T[{i}]" for i in range(15, 0, -1)] + ["reactor.T"]
    chain += [f"{plate}.T[{i}]" for plate in plates for i in range(1, 16)]
    chain += ["meter.stored", "meter.Tbottom", "heatMeasured", "fluidMass"]
    reference = {v.name: v.valueReference for v in fmu[1].modelVariables}
    states = [d.variable.derivative.name for d in fmu[1].derivatives]

    ours = instantiate_fmu(*fmu, fmi_type="ModelExchange")

    def get(names):
        return ours.getReal([reference[name] for name in names])

    ours.setInteger([reference["controller"]], [0])
    ours.setupExperiment()
    ours.enterInitializationMode()
    ours.exitInitializationMode()
    ours.newDiscreteStates()
    ours.enterContinuousTimeMode()
    y, dy, outputs = np.zeros(len(chain)), np.zeros(len(chain)), np.zeros(len(OUTPUTS))
    peer.peer_init(as_c(y))
    np.testing.assert_allclose(y, get(chain), rtol=1e-13, atol=1e-9)

    y += np.random.default_rng(1).normal(size=len(y))
    y[-1] = 0.15
    x = np.array([y[chain.index(name)] if name in chain else 0 for name in states])
    ours.setContinuousStates(as_c(x), len(x))
    ours.setReal([reference["current"], reference["Qreaction"]], [-2.5, 3])
    peer.peer_evaluate(ctypes.c_double(-2.5), ctypes.c_double(3), as_c(y), as_c(dy), as_c(outputs))
    np.testing.assert_allclose(dy, get(f"der({name})" for name in chain), rtol=1e-9)
    np.testing.assert_allclose(outputs, get(OUTPUTS), rtol=1e-9)
    ours.terminate()
    ours.freeInstance()
