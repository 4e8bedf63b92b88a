"""Users' own models in OpenModelica: every type of variable, events, messages, and names that Modelica dislikes."""

import math
import shutil
import zipfile

import pytest
from lxml import etree
from omcruns import HERE, Simulator, gofmu, loading, standard_library, wrap
from pytest import approx

both = pytest.mark.parametrize("face", ["me", "cs"])

TEXT = 'A "quoted" \\ text */ with <b>&amp;</b>, 100%s,\na line, é and "; end Odd; //'
NAMES = {
    "n": "flow",
    "on": "a%s b",
    "gear": "time",
    "x": "der(z)",
    "level": "fmu_x",
    "warnAt": "communicationStep",
    "stopAt": "use_shift",
    "failAt": 'it\'s "é" */',
    "stock": "Odd",
    "count": "Internal",
    "moving": "pre",
    "y[1]": "y[0]",
    "label": "sum.a",
}


def make_odd(rig, odd):
    """Copy the rig's FMU under names, units and texts that no Go model can have."""
    with zipfile.ZipFile(rig) as source, zipfile.ZipFile(odd, "w") as copy:
        for name in source.namelist():
            if name != "modelDescription.xml":
                copy.writestr(name.replace("/Rig.so", "/Odd.so"), source.read(name))
        tree = etree.fromstring(source.read("modelDescription.xml"))
        for element in tree.iter(etree.Element):
            for attribute, value in {"modelIdentifier": "Odd", "description": TEXT, "declaredType": "end"}.items():
                if attribute in element.attrib:
                    element.set(attribute, value)
            if element.get("unit") == "m":
                element.set("unit", 'in"')
        for variable in tree.iter("ScalarVariable"):
            name = variable.get("name")
            variable.set("name", NAMES.get(name, name.replace("zone", "'n o'")))
        tree.find("TypeDefinitions/SimpleType").set("name", "end")
        for item, name in zip(tree.iter("Item"), ["min", "two words", "two words"], strict=True):
            item.set("name", name)
        copy.writestr("modelDescription.xml", etree.tostring(tree))


@pytest.fixture(scope="module")
def packages(dist, root, tmp_path_factory):
    """The packages, moved to a path with spaces after their FMUs have gone."""
    top = tmp_path_factory.mktemp("packages")
    gofmu(dist, "build", "--no-reference", HERE / "models", f"{root}/testdata/models:Ball", "-o", top / "fmus")
    make_odd(top / "fmus" / "Rig.fmu", top / "fmus" / "Odd.fmu")
    for fmu in (top / "fmus").glob("*.fmu"):
        wrap(dist, fmu, top / "first")
    shutil.rmtree(top / "fmus")
    return sorted((top / "first").rename(top / "my libraries é").glob("*/package.mo"))


@pytest.fixture(scope="module")
def model(omc, omc_environment, packages, tmp_path_factory):
    files = [*standard_library(), *packages, HERE / "Features.mo"]
    return Simulator(omc, omc_environment, tmp_path_factory.mktemp("features"), files, "Features")


@pytest.fixture(scope="module")
def run(model):
    return model.run()


def test_the_blocks_translate_without_a_warning(model):
    assert "Warning" not in model.printed


@both
def test_integer_and_boolean_inputs_take_effect_at_their_time(run, face):
    assert run.at(f"{face}.rig.x", [0, 1, 2, 4]) == approx([7, 12, 27, 27], abs=1e-6)
    assert list(run.at(f"{face}.rig.count", [0, 0.75, 1.25])) == [2, 2, 6]
    assert list(run.at(f"{face}.rig.moving", [0, 1.75, 2.25])) == [1, 1, 0]
    assert list(run.at(f"{face}.rig.held", [0.25, 0.75])) == [0, 4]


@both
def test_enumerations_strings_arrays_and_resources(run, face):
    assert list(run.at(f"{face}.reversing", [0, 2.75, 3.25])) == [0, 0, 1]
    assert list(run.at(f"{face}.echoes", [0, 4])) == [1, 1]
    assert [run.at(f"{face}.rig.zone_size[{i}]", 0) for i in (1, 2)] == [2 * 21, 3 * 43]
    assert run.at(f"{face}.rig.stock", 0) == 42.5


def test_model_exchange_follows_an_input_and_co_simulation_holds_it(run):
    assert run.at("me.rig.sum", 4) == approx(8, abs=1e-5)
    assert run.at("me.rig.y[2]", [0, 4]) == approx([56, 72])
    assert run.at("cs.rig.sum", 4) == approx(sum(0.25 * k * 0.25 for k in range(16)), abs=1e-5)
    assert run.at("cs.rig.y[2]", [0, 4]) == approx([56, 71])


def test_the_first_row_has_the_initial_values(run):
    assert [run.columns[f"{face}.rig.{name}"][0] for face in ("me", "cs") for name in ("x", "y[1]")] == [7, 23, 7, 23]


def test_instances_share_nothing_and_unconnected_inputs_have_their_start_values(run):
    assert [run.at("plainME.x", 4), run.at("plainCS.x", 4)] == approx([4, 4])


def test_feedback(run):
    assert run.at("algebraic.y[1]", [0, 4]) == approx([3, 3])
    assert run.at("switched.x", 4) == approx(1.5, abs=1e-6)
    assert run.at("sampled.sum", [0.5, 1, 4]) == approx([0.5, 0.75, 1 - 0.5**8])


@pytest.mark.parametrize("ball", ["ballME", "ballCS"])
def test_state_and_time_events(run, ball):
    fall = math.sqrt(2 / 9.81)
    since = 1.5 - fall * (1 + 2 * 0.8)
    height = 0.8**2 * 9.81 * fall * since - 9.81 / 2 * since**2
    assert run.at(f"{ball}.h", 1.5) == approx(height, abs=1e-5)
    assert run.at(f"{ball}.bounces", 1.5) == 2
    assert run.at(f"{ball}.sampled", 0.5) == approx(1 - 9.81 / 2 * 0.3**2, abs=1e-6)
    assert run.at(f"{ball}.samples", 4) == 14


def test_an_event_runs_through_a_chain_at_one_instant(run):
    assert list(run.at("third.Y", [0.875, 1])) == [0, 9]


def test_a_continuous_signal_on_a_discrete_input_is_sampled(run):
    assert run.log.count("is discrete, but its signal is continuous") == 1 and len(run.columns["time"]) < 1000
    assert 3.75 <= run.at("drifting.held", 4) <= 4


def test_a_discarded_trial_point_is_retried(model):
    run = model.run("-tolerance=1e-3")
    assert "the level is negative" in run.log
    assert run.at("drain.Level", 4) == approx(1e-4, rel=0.1)


def test_a_run_may_start_at_any_time(model):
    run = model.run("-startTime=-1.1", "-stopTime=0.9")
    assert [run.at("plainME.x", 0.9), run.at("plainCS.x", 0.9)] == approx([2, 2])


def test_odd_names_reach_their_variables(run):
    assert run.at("oddME.'der(z)'", 4) == approx(-8)
    assert run.at("oddME.'n o_size'[2]", 4) == 66
    assert run.at("oddME.'Internal'", 4) == 4
    assert run.at("oddCS.'der(z)'", 4) == approx(3)
    assert run.at("oddCS.Odd", 4) == 42.5


@pytest.mark.parametrize("block", ["plainME", "plainCS"])
class TestMessages:
    def test_a_warning_reaches_the_log(self, model, block):
        log = model.run(**{f"{block}__warnAt": 1}).log
        assert f"warning | Features.{block}: at t = 1 s: the oil is at 100% of %s" in log

    def test_a_stop_is_a_normal_end(self, model, block):
        run = model.run(**{f"{block}__stopAt": 1.4})
        assert "the batch is done" in run.log and "finished successfully" in run.log.splitlines()[-1]
        assert run.columns["time"][-1] == approx(1.4 if block == "plainME" else 1.5)
        assert run.columns[f"{block}.x"][-1] == approx(1.4)

    def test_an_error_ends_the_run_with_its_text(self, model, block):
        assert "the shaft has broken" in model.run(fails=True, **{f"{block}__failAt": 1}).log

    def test_equations_that_fail_for_good_end_the_run(self, model, block):
        assert "the derivative of sum is NaN" in model.run(fails=True, **{f"{block}__nanAt": 1.1}).log

    def test_a_refused_parameter_is_named(self, model, block):
        assert "warnAt cannot be set to -1" in model.run(fails=True, **{f"{block}__warnAt": -1}).log

    def test_a_missing_folder_is_named(self, model, block):
        assert "folder nowhere is missing" in model.run(fails=True, **{f"{block}__fmu_folder": "nowhere"}).log


def test_texts_stay_texts_and_no_library_is_needed(omc, packages, tmp_path):
    printed = omc(
        loading(packages)
        + 'writeFile("comment", getClassComment(Odd));\n'
        + 'writeFile("flat", instantiateModel(Odd.CoSimulation));\n'
        + "checkModel(Odd.ModelExchange); getIconAnnotation(Odd.ModelExchange);\n"
        + "getDocumentationAnnotation(Odd.ModelExchange); getErrorString();\n",
        tmp_path,
    )
    assert "completed successfully" in printed and "Error:" not in printed
    assert "Rectangle(" in printed and "&lt;b&gt;&amp;amp;" in printed and "<b>" not in printed
    assert (tmp_path / "comment").read_text(encoding="utf-8").replace('\\"', '"').replace("\\\\", "\\") == TEXT.replace(
        "\n", " "
    )
    assert 'u_fixed[1](unit = "%")' in (tmp_path / "flat").read_text(encoding="utf-8")
