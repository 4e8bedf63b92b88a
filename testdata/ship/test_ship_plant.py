"""The ship of examples/ship, in libcosim and in ecos. The FMUs are those in dist and dist/ship."""

import graphlib
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import ship_assembly
import ship_energy
from fmpy.validation import validate_fmu
from lxml import etree
from scipy.integrate import trapezoid
from ship_assembly import STRUCTURE
from ship_cosim import simulate
from ship_plot import plotted
from ship_system import End, System, write_ssp

ROOT = Path(__file__).resolve().parents[2]
CONSUMERS = ["header", "chiller1", "chiller2", "hotel", "radar"]
ELECTRIC = ["generator.energy", "bus.servicePower", *(f"{name}.powerElectric" for name in CONSUMERS)]
SET_POINT = 279.82
TRIP, BLACKOUT = 1000, 1300


def assemble(folder, step=None):
    fmus = [ROOT / "dist", ROOT / "dist" / "ship"]
    return ship_assembly.assemble(ROOT / "examples" / "ship" / STRUCTURE, fmus, folder, step)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ship")


@pytest.fixture(scope="module")
def system(folder):
    return assemble(folder)


@pytest.fixture(scope="module")
def result(folder, system):
    return simulate(folder / STRUCTURE, system, plotted(system) + ELECTRIC + ship_energy.NAMES)


def edited(tmp_path, old, new):
    """The plant with one change to its OspSystemStructure.xml."""
    assemble(tmp_path)
    path = tmp_path / STRUCTURE
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return path


def with_initial(source, **values):
    """The end of a simulator's element, and what replaces it to give it initial values."""
    initial = "".join(f'<InitialValue variable="{n}"><Real value="{v}"/></InitialValue>' for n, v in values.items())
    return f'{source}"/>', f'{source}"><InitialValues>{initial}</InitialValues></Simulator>'


def unclosed(result):
    """The largest residual after the first minute, as a share of the loads' heat until then."""
    energy = ship_energy.balance(result)
    later = result["time"] >= 60
    return np.abs(energy["residual"][later] / energy["loads"][later]).max()


def test_osp_files_fit_their_schemas(shared, folder, system):
    schemas = shared / "schemas" / "osp"
    etree.XMLSchema(file=str(schemas / "OspSystemStructure.xsd")).assertValid(etree.parse(folder / STRUCTURE))
    schema = etree.XMLSchema(file=str(schemas / "OspModelDescription.xsd"))
    for name in ("MarineChiller", "Header", "HotelLoad", "RadarLoad", "Generator", "Bus"):
        companion = folder / f"{name}_OspModelDescription.xml"
        schema.assertValid(etree.parse(companion))
        assert (
            zipfile.ZipFile(folder / f"{name}.fmu").read("resources/OspModelDescription.xml") == companion.read_bytes()
        )
    assert system.simulators["chiller1"].group("chilledWaterIn") == ["TreturnIn", "mdotWater"]
    assert system.simulators["chiller1"].group("chilledWaterOut") == ["Tsupply", "mdotSupply"]
    assert system.simulators["chiller1"].group("electric") == ["frequency", "powerElectric"]


def test_every_type_of_group_fits_the_schema(shared, root):
    written = subprocess.run(["go", "run", "./testdata/ship/groups"], cwd=root, capture_output=True, check=True).stdout
    description = etree.fromstring(written)
    etree.XMLSchema(file=str(shared / "schemas" / "osp" / "OspModelDescription.xsd")).assertValid(description)
    types = {etree.QName(group).localname for group in description.iterfind("{*}VariableGroups/*")}
    assert len(types) == 1 + 14 + 8  # Generic, the quantities and the ports


def test_ssp_fits_its_schemas(shared, folder, system):
    schemas, archive = shared / "schemas" / "ssp1", zipfile.ZipFile(folder / "Ship.ssp")
    description = etree.fromstring(archive.read("SystemStructure.ssd"))
    etree.XMLSchema(file=str(schemas / "SystemStructureDescription.xsd")).assertValid(description)
    sets = description.findall(".//{*}ParameterSet")
    assert len(sets) == 2
    for values in sets:  # the description's schema takes anything there
        etree.XMLSchema(file=str(schemas / "SystemStructureParameterValues.xsd")).assertValid(values)
    for component in description.iter("{*}Component"):
        assert archive.read(component.get("source")) == system.simulators[component.get("name")].fmu.read_bytes()
    assert len(description.findall(".//{*}Connection")) == 4 * 4 + 6 * 2 + 3 + 2 + 1


@pytest.mark.parametrize("name", ["voyage", "header", "hotel", "radar", "generator", "bus"])
def test_small_fmus_are_valid(system, name):
    assert validate_fmu(str(system.simulators[name].fmu)) == []


@pytest.mark.parametrize("unknowns", ["outputs", "initialUnknowns"])
def test_the_plant_has_no_algebraic_loop(system, unknowns):
    needs = {target: {source} for source, target in system.connections}
    for name, simulator in system.simulators.items():
        for unknown in getattr(simulator.description, unknowns):
            inputs = {End(name, v.name) for v in unknown.dependencies if v.causality == "input"}
            needs[End(name, unknown.variable.name)] = inputs
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index(End("generator", "frequency")) < order.index(End("generator", "powerElectric"))


def test_the_sea_warms_and_the_second_chiller_takes_the_load(result):
    t, first, second = result["time"], result["chiller1.Qevap"], result["chiller2.Qevap"]
    heat = result["hotel.Q"] + result["radar.Q"]
    assert t[[0, -1]] == pytest.approx([0, 1800])
    assert result["chiller2.Tsea"][[0, -1]] == pytest.approx([293.15, 305.15])
    assert first[t < 60] == pytest.approx(heat[0] / 2, rel=1e-4)  # steady until the first pulse
    assert first[t < TRIP] == pytest.approx(second[t < TRIP], rel=1e-9)
    late = (t > BLACKOUT - 120) & (t <= BLACKOUT)  # one of the radar's periods
    assert result["chiller1.power"][late].max() < 1
    stored = result["hotel.airCapacity"] * np.gradient(result["hotel.Tair"], t)  # the spaces are still warming
    assert second[late].mean() == pytest.approx((heat - stored)[late].mean(), rel=0.01)
    assert np.abs(result["header.Tsupply"][t <= BLACKOUT] - SET_POINT).max() < 0.15


def test_the_ship_blacks_out_and_recovers(result):
    t, frequency, supply = result["time"], result["generator.frequency"], result["header.Tsupply"]
    dark = t[frequency == 0]
    # The repair, the start, and a run-up of at most 2 H over the starting torque less the friction.
    assert dark[0] == pytest.approx(BLACKOUT, abs=0.5)
    assert 30 + 10 < dark[-1] - BLACKOUT < 30 + 10 + 3 / 0.22
    assert frequency[frequency > 0] == pytest.approx(60, rel=0.05)
    assert frequency[t < 60] == pytest.approx(60, abs=1e-4)
    for name in ["bus", *CONSUMERS]:
        assert not result[f"{name}.powerElectric"][(t > BLACKOUT + 2) & (t < dark[-1])].any(), name
    for name, delay in {"header": 10, "chiller2": 20, "hotel": 40, "radar": 50}.items():
        back = t[(t > dark[-1]) & (result[f"{name}.powerElectric"] > 0)][0]
        assert back - dark[-1] == pytest.approx(delay + 1, abs=1), name
    settled = t[np.abs(supply - SET_POINT) > 0.1][-1] - BLACKOUT
    print(f"\nThe supply rises by {supply.max() - SET_POINT:.2f} K, and is within 0.1 K after {settled:g} s")
    assert supply.max() > SET_POINT + 1
    assert settled < 300


def test_the_generator_delivers_what_the_consumers_take(result):
    service = result["bus.servicePower"] * (result["generator.frequency"] > 0)
    taken = trapezoid(service + sum(result[f"{name}.powerElectric"] for name in CONSUMERS), result["time"])
    print(f"\nelectric residual: {100 * (result['generator.energy'][-1] / taken - 1):.4f} %")
    assert result["generator.energy"][-1] == pytest.approx(taken, rel=0.002)


def test_a_generator_that_is_too_small_blacks_the_ship_out(tmp_path, capfd):
    path = edited(tmp_path, *with_initial("Generator.fmu", ratedPower=0.9e6))
    system = System(path)
    system.stop = 200
    result = simulate(path, system, ["generator.frequency"])
    assert 60 < result["time"][result["generator.frequency"] == 0][0] < 70  # in the first pulse
    log = "".join(capfd.readouterr())
    for cause in ("it cannot carry the load", "the bus has lost its supply", "cut out: there is a blackout"):
        assert cause in log


def test_energy_closes_with_chillers_of_another_size(tmp_path):
    first = "<InitialValues>"
    path = edited(tmp_path, first, first + '<InitialValue variable="ratedCapacity"><Real value="2e6"/></InitialValue>')
    system = System(path)
    system.stop = 300
    assert unclosed(simulate(path, system, ship_energy.NAMES)) < 0.005


def test_energy_closes_across_the_fmus(result):
    print(f"\nresidual: {100 * unclosed(result):.4f} %")
    assert unclosed(result) < 0.005


def test_the_balance_finds_a_wrong_connection(tmp_path):
    crossed = '<VariableGroup simulator="radar" name="chilledWaterOut"/>'
    path = edited(tmp_path, crossed, crossed.replace("radar", "hotel"))
    system = System(path)
    system.stop = 200
    assert unclosed(simulate(path, system, ship_energy.NAMES)) > 0.05


def test_halving_the_step(tmp_path, system, result):
    names = ["header.Tsupply", "chiller2.Tsupply"]
    finer = simulate(tmp_path / STRUCTURE, assemble(tmp_path, system.step / 2), names)
    assert finer["time"][::2] == pytest.approx(result["time"])
    for name, recorded in zip(names, ("header.Tsupply", "chiller2.evaporator.tubes.T[2]"), strict=True):
        moved = np.abs(finer[name][::2] - result[recorded])
        before = moved[result["time"] <= BLACKOUT].max()
        print(f"\n{name} moves by {before:.4f} K before the blackout, and by {moved.max():.4f} K in all")
        assert 0 < before < 0.05
        # The power's return reaches a chiller through three FMUs, so up to three half steps earlier.
        assert moved.max() < 1.5 * np.abs(np.diff(result[recorded])).max()


def test_ssp_in_libcosim(folder, system, result):
    for name, values in simulate(folder / "Ship.ssp", system, plotted(system)).items():
        np.testing.assert_array_equal(values, result[name], name)


def test_an_initial_value_reaches_both_forms(tmp_path):
    path = edited(tmp_path, *with_initial("RadarLoad.fmu", Qstandby=70e3))
    system = System(path)
    system.stop = 10
    write_ssp(system, tmp_path / "Ship.ssp")
    for form in (path, tmp_path / "Ship.ssp"):
        assert simulate(form, system, ["radar.energy"])["radar.energy"][-1] == pytest.approx(10 * 70e3)


UNDER_ECOS = """
import sys, numpy
from ecospy import EcosSimulation
with EcosSimulation(ssp_path=sys.argv[1], step_size=0.5) as plant:
    assert plant.init(parameter_set="initialValues")
    rows = []
    for _ in range(3600):
        plant.step()
        rows.append([plant.get_real(name) for name in sys.argv[2:]])
    plant.terminate()
numpy.save("rows", rows)
"""


@pytest.mark.usefixtures("system")
def test_ssp_in_ecos(tmp_path, folder, result):
    """Outputs without feed-through, since ecos reads after it has set the next inputs, and libcosim before."""
    tolerances = {"header.Tsupply": 1e-3, "header.Treturn": 1e-3, "chiller2.power": 10, "generator.energy": 1e3}
    names = [name.replace(".", "::") for name in tolerances]
    command = [sys.executable, "-c", UNDER_ECOS, folder / "Ship.ssp", *names]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    for (name, tolerance), values in zip(tolerances.items(), np.load(tmp_path / "rows.npy").T, strict=True):
        assert values == pytest.approx(result[name][1:], abs=tolerance), name


def test_a_simulator_that_the_plot_needs_is_named(folder, system):
    with pytest.raises(ValueError, match="there is no simulator sonar"):
        simulate(folder / STRUCTURE, system, ["sonar.Q"])
