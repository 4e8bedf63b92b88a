"""CO2Evaporator.fmu and CO2Unit.fmu under FMPy, in co-simulation and on CVODE, and the coil against CoolProp."""

import json
from pathlib import Path

import fmpy
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

CELSIUS = 273.15
RELEASED = Path(__file__).parent / "released"
INTERFACES = ("CoSimulation", "ModelExchange")


def runner(fmu, folder):
    """Returns a function that runs the FMU through an interface, and gives its outputs on an even grid."""
    folder = fmpy.extract(str(fmu), str(folder))
    description = fmpy.read_model_description(folder)

    def run(interface, stop, step=1.0, inputs=None, **settings):
        result = fmpy.simulate_fmu(
            folder,
            model_description=description,
            validate=False,
            fmi_type=interface,
            start_values=settings,
            input=inputs,
            stop_time=stop,
            output_interval=step,
            relative_tolerance=1e-6 if interface == "CoSimulation" else 1e-8,
            record_events=False,
        )
        assert result["time"][-1] == pytest.approx(stop)
        grid = np.linspace(0, stop, round(stop / step) + 1)
        return {name: np.interp(grid, result["time"], result[name]) for name in result.dtype.names}

    return run


@pytest.fixture(scope="module")
def evaporator(dist, tmp_path_factory):
    return runner(dist / "CO2Evaporator.fmu", tmp_path_factory.mktemp("evaporator"))


@pytest.fixture(scope="module")
def unit(dist, tmp_path_factory):
    return runner(dist / "CO2Unit.fmu", tmp_path_factory.mktemp("unit"))


def assert_agree(results, **tolerances):
    stepped, on_cvode = results
    for name, tolerance in tolerances.items():
        np.testing.assert_allclose(stepped[name], on_cvode[name], rtol=0, atol=tolerance, err_msg=name)


@pytest.mark.parametrize(
    ("fmu", "inputs", "parameters", "outputs"),
    [
        ("CO2Evaporator", "EAIT mdot hIn fanOn", "", "zeta EROT EAOT ECIP ECOP capacity mdotOut charge"),
        (
            "CO2Unit",
            "setPoint Tamb Qload on refill",
            "mode superheatControl Tstart",
            "EAIT EAOT EROT ECOP zeta eevOpen co2Used tankMass Tbox Tcargo",
        ),
    ],
)
def test_interface(dist, fmu, inputs, parameters, outputs):
    variables = {v.name: v for v in fmpy.read_model_description(dist / f"{fmu}.fmu").modelVariables}
    for causality, names in {"input": inputs, "parameter": parameters, "output": outputs}.items():
        assert [name for name in names.split() if variables[name].causality != causality] == []
    assert [name for name, v in variables.items() if not v.description] == []


@pytest.mark.parametrize(("air", "flow"), [(4.4, 0.0215), (-12.96, 0.0252), (40, 0.01)])
def test_steady_capacity_against_coolprop(evaporator, air, flow):
    result = evaporator("CoSimulation", 600, 600, EAIT=air + CELSIUS, mdot=flow)
    end = {name: values[-1] for name, values in result.items()}
    iir = 200e3 - PropsSI("H", "T", CELSIUS, "Q", 0, "CO2")
    outlet = PropsSI("H", "P", end["ECOP"], "T", end["EROT"], "CO2") + iir
    assert end["capacity"] == pytest.approx(flow * (outlet - 114e3), rel=1e-3)
    assert end["mdotOut"] == pytest.approx(flow, rel=1e-5)


def test_coil_through_every_mode(evaporator):
    stages = [  # end, flow, air, fans
        (30, 0.0215, 290, True),
        (70, 0.035, 245, True),
        (100, 0.015, 270, True),
        (140, 0, 320, True),
        (200, 0, 230, True),
        (230, 0.02, 240, False),
        (300, 0, 290, False),
        (340, 0, 290, True),
    ]
    begins = [0] + [stage[0] for stage in stages[:-1]]
    rows = [(time, *stage[1:]) for begin, stage in zip(begins, stages, strict=True) for time in (begin, stage[0])]
    inputs = np.array(rows, dtype=[("time", float), ("mdot", float), ("EAIT", float), ("fanOn", bool)])
    results = [evaporator(interface, 340, 0.05, inputs) for interface in INTERFACES]

    # The air's outlet jumps with the inputs, and the importer may record either side of a jump.
    between_jumps = np.abs(results[0]["time"][:, None] - begins).min(axis=1) > 0.06
    assert_agree(
        [{name: values[between_jumps] for name, values in result.items()} for result in results],
        zeta=1e-4,
        EAOT=0.01,
        ECIP=200,
        charge=1e-5,
    )
    for result in results:
        modes = result["coilMode"].round()
        assert list(modes[np.diff(modes, prepend=-1) != 0]) == [1, 2, 1, 0, 1, 2, 1, 0]
        assert result["ECOP"].min() < 518e3
        flowed = sum((stage[0] - begin) * stage[1] for begin, stage in zip(begins, stages, strict=True))
        kept = flowed - np.trapezoid(result["mdotOut"], result["time"])
        assert result["charge"][-1] - result["charge"][0] == pytest.approx(kept, abs=1e-3 * flowed)


def test_coil_follows_a_flow_that_ramps_from_zero(evaporator):
    inputs = np.array([(0, 0), (10, 0), (110, 0.04), (210, 0), (260, 0)], dtype=[("time", float), ("mdot", float)])
    results = [evaporator(interface, 260, 0.1, inputs, EAIT=260) for interface in INTERFACES]
    assert_agree(results, zeta=5e-3, EAOT=0.05, ECOP=200)
    assert [set(result["coilMode"].round()) for result in results] == [{0, 1, 2}] * 2


def test_default_pull_down_and_hold(unit):
    results = [unit(interface, 3000) for interface in INTERFACES]
    assert_agree(results, EAIT=2e-3, co2Used=2e-3, zeta=2e-3)
    for result in results:
        arrival = np.argmax(result["EAIT"] <= CELSIUS - 25)
        assert 2150 <= result["time"][arrival] <= 2650
        assert 52 <= result["co2Used"][arrival] <= 65
        np.testing.assert_allclose(result["EAIT"][arrival:], CELSIUS - 25, rtol=0, atol=0.25)


@pytest.mark.parametrize("mode", [0, 1, 2])
def test_each_mode_until_the_tank_runs_out(unit, mode):
    settings = {"mode": mode, "superheatControl": 1, "Tstart": 250, "Qload": 2500, "tank.level": 0.015}
    results = [unit(interface, 2400, **settings) for interface in INTERFACES]
    assert_agree(results, EAIT=2e-3, EAOT=0.02, zeta=1e-3, co2Used=2e-3)
    for result in results:
        assert result["tankMass"][-1] == 0
        assert result["EAIT"][-1] > CELSIUS - 22


def test_heating_and_a_refill(unit):
    rows = [(0, False), (900, False), (900, True), (1500, True), (1500, False), (1800, False)]
    inputs = np.array(rows, dtype=[("time", float), ("refill", bool)])
    settings = {"mode": 2, "Tamb": CELSIUS - 17, "setPoint": CELSIUS + 5, "Tstart": CELSIUS, "tank.level": 0}
    results = [unit(interface, 1800, 10, inputs, **settings, **{"box.cargoCapacity": 2e6}) for interface in INTERFACES]
    assert_agree(results, EAIT=2e-3, Tbox=2e-3, Tcargo=2e-3, Qheat=5, tankMass=1e-3)
    for result in results:
        np.testing.assert_allclose(result["Tbox"][30:], CELSIUS + 5, rtol=0, atol=2.5)
        assert CELSIUS < result["Tcargo"][-1] < result["Tbox"][-1] - 2
        assert result["tankMass"][150] == pytest.approx(0.33 * PropsSI("D", "P", 1034e3, "Q", 0, "CO2"), rel=1e-3)


@pytest.mark.parametrize("name", ["hold", "null", "fan-start", "cargo", "empty"])
def test_a_released_state_goes_on(dist, tmp_path, name):
    """A regression test: outputs.json holds what the release gave at each state, and 300 s later."""
    stored = json.loads((RELEASED / "outputs.json").read_text())[name]
    folder = fmpy.extract(str(dist / "CO2Unit.fmu"), str(tmp_path))
    description = fmpy.read_model_description(folder)
    references = {v.name: v.valueReference for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")

    def get(names):
        return dict(zip(names, fmu.getReal([references[n] for n in names]), strict=True))

    try:
        fmu.setFMUState(fmu.deserializeFMUState((RELEASED / f"{name}.state").read_bytes()))
        saved = stored["saved"]
        assert get(saved) == pytest.approx(saved, rel=1e-9)
        cargo = saved["box.TLining" if name == "cargo" else "EAIT"]
        assert get(["Tbox", "Tcargo", "Qheat"]) == {"Tbox": saved["EAIT"], "Tcargo": cargo, "Qheat": 0}
        fmu.doStep(stored["time"], 300)
        # The cargo has left the lining for a node of its own, so only that run takes another course.
        assert get(saved) == pytest.approx(stored["later"], abs=1.5 if name == "cargo" else 2e-3)
    finally:
        fmu.freeInstance()
