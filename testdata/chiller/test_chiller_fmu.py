"""MarineChiller.fmu under FMPy, in co-simulation and on CVODE, and its cycle against CoolProp."""

import numpy as np
import pytest
from chiller_cases import CELSIUS, LQR, MANUAL, PID, RATED, SET_POINT, Chiller, schedule, settling_time
from CoolProp.CoolProp import PropsSI


@pytest.fixture(scope="module")
def stepped(dist, tmp_path_factory):
    return Chiller(dist / "MarineChiller.fmu", tmp_path_factory.mktemp("stepped"))


@pytest.fixture(scope="module")
def on_cvode(dist, tmp_path_factory):
    return Chiller(dist / "MarineChiller.fmu", tmp_path_factory.mktemp("cvode"), "ModelExchange")


def assert_agree(ours, theirs):
    # CVODE's results hold the time of an event twice, or just off the grid.
    for name, tolerance in {"Tsupply": 2e-3, "Treturn": 2e-3, "Pevap": 100, "Pcond": 300, "power": 100}.items():
        expected = np.interp(ours["time"], theirs["time"], theirs[name])
        np.testing.assert_allclose(ours[name], expected, rtol=0, atol=tolerance, err_msg=name)
    for result in (ours, theirs):
        np.testing.assert_allclose(result["charge"], 420, rtol=1e-6)


def test_interface(stepped):
    names = {
        "input": "heatLoad Tsea Tset on TreturnIn mdotWater nTEV nHGBP vanes pumpSpeed frequency seaFlowShare fouling",
        "parameter": "controller externalLoop steadyStart ratedCapacity",
        "output": "Tsupply Treturn TseaOut Pevap Pcond mdotEvap Qevap Qcond power charge superheat powerElectric",
    }
    variables = {v.name: v for v in stepped.description.modelVariables}
    for causality, listed in names.items():
        assert {variables[name].causality for name in listed.split()} == {causality}
    assert [variables[name].start for name in names["parameter"].split()] == ["2", "false", "true", "709526"]
    assert [name for name, v in variables.items() if not v.description and not v.derivative] == []


def test_supply_has_no_direct_feed_through(stepped):
    outputs = {
        o.variable.name: {v.name for v in o.dependencies if v.causality == "input"} for o in stepped.description.outputs
    }
    assert outputs["Tsupply"] == outputs["TseaOut"] == set()
    assert "TreturnIn" in outputs["Treturn"]


def test_default_experiment_is_the_design_point(stepped):
    result = stepped.run({}, 600)
    for name, design in {"mdotEvap": 4.897, "Pcond": 1.021e6, "Pevap": 0.323e6}.items():
        np.testing.assert_allclose(result[name], design, rtol=0.01)
    for name, design in {"Tsupply": 279.82, "Treturn": 283.54, "TseaOut": 309.26}.items():
        np.testing.assert_allclose(result[name], design, rtol=0, atol=0.2)


@pytest.mark.parametrize(("load", "sea"), [(1, 31.11), (0.5, 31.11), (1.1, 35), (0.4, 15), (1, 0)])
def test_steady_cycle_against_coolprop(stepped, load, sea):
    at = stepped.steady({"heatLoad": load * RATED, "Tsea": sea + CELSIUS})
    dew = PropsSI("T", "P", at["Pevap"], "Q", 1, "R134a")
    suction, entropy = PropsSI(["H", "S"], "P", at["Pevap"], "T", dew + at["superheat"], "R134a")
    liquid, condensing = PropsSI(["H", "T"], "P", at["Pcond"], "Q", 0, "R134a")
    assert at["mdotEvap"] * (suction - liquid) == pytest.approx(at["Qevap"], rel=1e-3)

    def heat(medium, flow, cold, warm):
        return flow * (PropsSI("H", "P", 101325, "T", warm, medium) - PropsSI("H", "P", 101325, "T", cold, medium))

    chilled = heat("Water", at["mdotSupply"], at["Tsupply"], at["Treturn"])
    rejected = heat("INCOMP::MITSW[0.035]", at["mdotSea"], sea + CELSIUS, at["TseaOut"])
    assert chilled == pytest.approx(load * RATED, rel=1e-3)
    assert rejected == pytest.approx(chilled + at["power"], rel=1e-3)

    # The second law: heat runs downhill, and the compressor is worse than an isentropic one.
    assert dew < at["Tsupply"]
    assert condensing > at["TseaOut"]
    ideal = at["mdotEvap"] * (PropsSI("H", "P", at["Pcond"], "S", entropy, "R134a") - suction)
    assert ideal < at["power"]
    if (load, sea) == (1, 31.11):
        assert ideal / at["power"] == pytest.approx(0.836, abs=0.001)  # as docs/chiller.md states


@pytest.mark.parametrize(("controller", "limit"), [(PID, 175), (LQR, 125)])
def test_start_from_rest(stepped, on_cvode, controller, limit):
    ours, theirs = (chiller.start_from_rest({"controller": controller}) for chiller in (stepped, on_cvode))
    assert settling_time(ours) <= limit
    assert_agree(ours, theirs)


def test_load_steps(stepped, on_cvode):
    ours, theirs = (chiller.load_steps({"controller": LQR}) for chiller in (stepped, on_cvode))
    assert ours["Qevap"].max() > 699e3
    assert np.abs(ours["Tsupply"] - SET_POINT).max() <= 0.15
    assert_agree(ours, theirs)


@pytest.mark.parametrize("case", [Chiller.trip, Chiller.blackout, Chiller.blockage, Chiller.overload])
@pytest.mark.parametrize("controller", [PID, LQR])
def test_upsets(stepped, on_cvode, case, controller):
    ours, theirs = (case(chiller, {"controller": controller}) for chiller in (stepped, on_cvode))
    assert ours["Tsupply"].max() > SET_POINT + 3
    assert ours["Tsupply"][-1] == pytest.approx(SET_POINT, abs=0.05)
    assert_agree(ours, theirs)


def test_a_blockage_warns_with_logging_off(stepped, capsys):
    assert 3 in stepped.blockage({"nTEV": 50})["cutout"]
    log = capsys.readouterr().out
    assert "the condensing pressure is too high" in log
    assert "nTEV is set, but has no effect" in log


def test_cutouts_cycle_alike(stepped, on_cvode):
    ours, theirs = (chiller.run({"controller": MANUAL, "heatLoad": 300e3}, 700) for chiller in (stepped, on_cvode))
    assert np.count_nonzero(np.diff(ours["cutout"])) >= 3
    assert_agree(ours, theirs)


def test_external_flow_stops_in_a_cold_sea(stepped, on_cvode):
    flow = schedule("mdotWater", [(0, 45), (50, 0), (250, 30)], 600)
    settings = {"externalLoop": True, "Tsea": CELSIUS, "mdotWater": 45}
    ours, theirs = (chiller.run(settings, 600, flow) for chiller in (stepped, on_cvode))
    assert ours["cutout"][200] == 4
    assert ours["Tsupply"][-1] == pytest.approx(SET_POINT, abs=0.01)
    assert_agree(ours, theirs)
