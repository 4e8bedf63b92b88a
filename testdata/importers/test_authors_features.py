"""Resources, warnings, a normal end and enumerations, through the C interface and in FMPy."""

import os
import shutil
import subprocess
import zipfile
from ctypes import byref, c_double, c_int

import fmpy
import pytest
from fmi2calls import DISCARD, MODEL_EXCHANGE, OK, WARNING, Instance, RefusedError, array
from fmpy.validation import validate_fmu
from modeltable import DIST, ROOT, Model, build, unzip
from test_model_exchange import EventInfo

DRAINER = Model("Drainer", "./testdata/authors", 0.25, {}, {})


def drainer(*arguments):
    return Instance(DRAINER, *arguments, fmuResourceLocation=(DRAINER.folder / "resources").as_uri().encode())


@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
@pytest.mark.parametrize(("gear", "end"), [(1, 2.6), (2, 1.3)])
def test_fmpy_ends_normally_at_the_time_of_the_stop(interface, gear, end):
    said = []
    result = fmpy.simulate_fmu(
        str(DRAINER.fmu), fmi_type=interface, start_values={"Gear": gear}, logger=lambda *m: said.append(m[2:])
    )
    assert (result["time"][-1], result["Level"][-1]) == pytest.approx((end, 0), abs=1e-6)
    assert [(status, text.split(b": ", 1)[1]) for status, _, text in said if status == OK] == [
        (OK, b"the model ends the run: the tank is empty")
    ]
    assert (WARNING, b"logStatusWarning", b"at t = 1 s: 100 % of a second has passed") in said


def test_an_enumeration_has_its_constants_as_items():
    assert validate_fmu(str(DRAINER.fmu)) == []
    gear = DRAINER.variables["Gear"]
    assert (gear.type, gear.start, gear.declaredType.name) == ("Enumeration", "1", "GearType")
    assert "Gear is the pump" in (DRAINER.folder / "modelDescription.xml").read_text()
    assert [(i.name, int(i.value), i.description) for i in gear.declaredType.items] == [
        ("Slow", 1, "Half flow"),
        ("Fast", 2, "Full flow"),
        ("Reverse", -1, "Fills the tank"),
    ]
    assert DRAINER.variables["Place.Z"].description == "Where the tank stands"
    with drainer() as fmu:
        fmu.initialize().step()
        with pytest.raises(RefusedError, match="0 is not one of Gear's items"):
            fmu.set({"Boost": 0})
        fmu.set({"Boost": -1})
        fmu.step()
        assert (fmu.get("Factor"), fmu.get("Level")) == (-1, pytest.approx(1.3))


@pytest.mark.parametrize(
    "spell",
    [
        lambda p: p.as_uri(),
        lambda p: p.as_uri() + "/",
        lambda p: p.as_uri().replace("file://", "file:"),
        lambda p: p.as_uri().replace("file://", "file://localhost"),
        lambda p: f"file:///{p}",
        lambda p: p.parent.as_uri(),
        str,
    ],
)
def test_resources_are_found_however_an_importer_spells_their_place(spell, tmp_path):
    folder = unzip(DRAINER.fmu, tmp_path / "größe 100%20 #1")
    with Instance(DRAINER, fmuResourceLocation=spell(folder / "resources").encode()) as fmu:
        fmu.initialize().step()
        assert fmu.get("Level") == pytest.approx(1.175)


def test_without_their_place_the_error_says_so():
    with Instance(DRAINER) as fmu, pytest.raises(RefusedError, match="no local folder for the FMU's resources"):
        fmu.initialize()


def test_fifty_instances_leave_no_file_open():
    def files():
        paths = (os.path.realpath(f"/proc/self/fd/{n}") for n in os.listdir("/proc/self/fd"))
        return sum(path.endswith("drain rate.txt") for path in paths)

    with drainer() as first:
        first.initialize().step()
        state = first.save()
    for i in range(50):
        with drainer() as fmu:
            fmu.restore(state).time = 0.25
            fmu.step()
            assert (fmu.get("Level"), files()) == (pytest.approx(1.05), 1)
            if i % 2:
                fmu.call("Reset")
                assert files() == 0
                with pytest.raises(RefusedError, match="below the floor"):
                    fmu.initialize({"Level": -9})
        assert files() == 0


def test_a_stopped_step_is_discarded_and_terminated():
    with drainer() as fmu:
        ended, time = c_int(7), c_double()
        fmu.initialize().call("GetBooleanStatus", 3, byref(ended))
        assert (ended.value, fmu.status("DoStep", 0.0, 10.0, 1)) == (0, DISCARD)
        fmu.call("GetBooleanStatus", 3, byref(ended))
        fmu.call("GetRealStatus", 2, byref(time))
        assert (ended.value, time.value) == (1, pytest.approx(2.6))
        fmu.call("Terminate")


def test_model_exchange_discards_a_bad_point_and_iterates_an_event():
    with drainer(MODEL_EXCHANGE) as fmu:
        info = EventInfo()
        fmu.initialize().set({"Boost": 2})
        assert fmu.get("Factor") == 2
        for again in (1, 0):
            fmu.call("NewDiscreteStates", byref(info))
            assert info.again == again
        fmu.call("EnterContinuousTimeMode")
        fmu.call("SetContinuousStates", array(c_double, [-9]), 1)
        assert fmu.status("GetDerivatives", array(c_double, [0]), 1) == DISCARD
        assert "below the floor" in fmu.said()
        fmu.call("SetContinuousStates", array(c_double, [1]), 1)
        assert fmu.vector("GetDerivatives", 1) == [-1]


def test_resources_count_towards_the_guid_and_a_link_out_is_refused(tmp_path):
    subprocess.run([DIST / "gofmu", "new", "own"], cwd=tmp_path, check=True, capture_output=True)
    source = tmp_path / "own" / "authors"
    shutil.copytree(ROOT / "testdata" / "authors", source)
    code = (source / "authors.go").read_text()  # Without gonum, which this module does not require
    (source / "authors.go").write_text("".join(line for line in code.splitlines(True) if "r3" not in line))
    fmu, link = tmp_path / "Drainer.fmu", source / "resources" / "link.txt"

    def built():
        build(tmp_path, ".", cwd=source)
        return fmpy.read_model_description(str(fmu)).guid, fmu.read_bytes()

    link.symlink_to("maps/drain rate.txt")
    first = built()
    assert zipfile.ZipFile(fmu).read("resources/link.txt") == b"0.5\n"
    os.utime(link, (0, 0))
    assert built() == first
    link.write_text("0.6\n")
    second = built()
    assert second[0] != first[0]
    link.unlink()
    link.symlink_to("../authors.go")
    with pytest.raises(RuntimeError, match=r"link\.txt is a link that leads out of the folder"):
        built()
    assert fmu.read_bytes() == second[1]
