"""A wrong call or a failing model gets a clear error, and the process carries on."""

import math
import random
import re
from ctypes import byref, c_char_p, c_double, c_int, c_uint, c_void_p

import pytest
from fmi2calls import (
    C_TYPES,
    CO_SIMULATION,
    DISCARD,
    ERROR,
    MODEL_EXCHANGE,
    OK,
    Instance,
    RefusedError,
    array,
    plain_run,
)
from modeltable import MODELS, every_model

ALL_TYPES, FAULTY = MODELS["AllTypes"], MODELS["Faulty"]


def wrong_calls(fmu):
    """Calls that are wrong between two steps, each with what its message must say."""
    name = fmu.model.names("input", "Real")[0]
    ref, output, one, place = fmu.refs([name]), fmu.refs(fmu.model.outputs[:1]), array(c_double, [1]), (c_double * 8)()
    unknown, order = array(c_uint, [987654]), array(c_int, [1])
    yield "value is a null pointer", "GetReal", ref, 1, None
    yield "vr is a null pointer", "SetReal", None, 1, one
    yield "FMUstate is a null pointer", "GetFMUstate", None
    yield "FMUstate is a null pointer", "SetFMUstate", None
    yield "categories is a null pointer", "SetDebugLogging", 1, 1, None
    yield r"categories\[0\] is a null pointer", "SetDebugLogging", 1, 1, array(c_char_p, [None])
    yield "logNonsense", "SetDebugLogging", 1, 1, array(c_char_p, ["logNonsense"])
    yield "order is a null pointer", "SetRealInputDerivatives", ref, 1, None, one
    yield "unusable", "GetString", ref, 2**63, place
    for kind in C_TYPES:
        yield "987654", "Get" + kind, unknown, 1, place
        yield "987654", "Set" + kind, unknown, 1, array(C_TYPES[kind], ["" if kind == "String" else 0])
    yield name, "GetInteger", ref, 1, place
    yield fmu.model.outputs[0], "SetReal", output, 1, one
    # The first of two values is good, and must not be kept.
    yield "987654", "SetReal", array(c_uint, [ref[0], 987654]), 2, array(c_double, [fmu.get(name) + 1e-3, 1])
    for bad in (math.nan, math.inf, -math.inf):
        yield name, "SetReal", ref, 1, array(c_double, [bad])
        yield "", "SetRealInputDerivatives", ref, 1, order, array(c_double, [bad])
        yield "(?i)nan|inf", "DoStep", fmu.time, bad, 0
        yield "(?i)nan|inf", "DoStep", bad, 1.0, 0
    yield "-1", "DoStep", fmu.time, -1.0, 0
    yield "12345", "DoStep", 12345.0, 1.0, 0
    yield "", "SetRealInputDerivatives", ref, 1, array(c_int, [9]), one
    yield "", "GetRealOutputDerivatives", output, 1, array(c_int, [9]), place
    yield "", "GetDirectionalDerivative", unknown, 1, ref, 1, one, place
    yield "", "SetupExperiment", 0, 0.0, 0.0, 0, 0.0
    yield "", "EnterInitializationMode"
    yield "", "EnterEventMode"
    yield "", "SetTime", 1.0
    yield "pending", "CancelStep"


@every_model
def test_a_wrong_call_is_explained_and_changes_nothing(model):
    with Instance(model) as fmu:
        with pytest.raises(RefusedError, match="(?i)fmi2DoStep: .*initiali"):
            fmu.step()
        fmu.initialize().run(0, 3)
        for expected, function, *arguments in wrong_calls(fmu):
            assert fmu.status(function, *arguments) == ERROR, (function, expected)
            [message] = fmu.messages
            assert (message.status, message.category) == (ERROR, "logStatusError")
            assert re.match(rf"fmi2{function}: \S+ \S+", message.text)
            assert re.search(expected, fmu.said())
        assert fmu.run(3) == plain_run(model)[3:]


@every_model
def test_every_parameter_out_of_range_is_refused(model):
    with Instance(model) as fmu:
        for name in model.names("parameter", "Real", "Integer"):
            variable = model.variables[name]
            number = float if variable.type == "Real" else int
            for limit, outwards in ((variable.min, -1), (variable.max, 1)):
                if limit is not None:
                    with pytest.raises(RefusedError, match=re.escape(name)):
                        fmu.set({name: number(limit) + outwards * (1 + abs(number(limit)))})
        assert fmu.initialize().run() == plain_run(model)


@pytest.mark.parametrize(
    ("argument", "value", "expected"),
    [
        ("fmuGUID", b"{wrong}", r"GUID is \"\{wrong\}\", but .* has"),
        ("fmuGUID", None, "fmuGUID is a null pointer"),
        ("instanceName", None, "instanceName is a null pointer"),
        ("fmuType", 7, "fmuType is 7"),
    ],
)
def test_a_wrong_instantiation_is_explained(argument, value, expected):
    with pytest.raises(RefusedError, match=expected):
        Instance(ALL_TYPES, **{argument: value})


def test_without_a_logger_errors_go_to_standard_error(capfd):
    with pytest.raises(RefusedError):
        Instance(ALL_TYPES, functions=None)
    with Instance(ALL_TYPES, functions=(c_void_p * 5)()) as fmu:
        assert fmu.status("DoStep", 0.0, 1.0, 0) == ERROR
    for handle in (fmu.handle, None, c_void_p(0xDEAD0000)):
        fmu.handle = handle
        assert fmu.status("GetReal", fmu.refs(["x"]), 1, byref(c_double())) == ERROR
        fmu.library.fmi2FreeInstance(handle)
    out, err = capfd.readouterr()
    assert out == ""
    assert re.search(
        r"(?s)functions is a null.*fmi2DoStep.*was freed.*instance is a null.*not one of this library's", err
    )


def test_a_logger_may_call_its_instance():
    class Curious(Instance):
        def log(self, *message):
            super().log(*message)
            if len(self.messages) == 1:
                assert self.status("SetTime", 0.0) == ERROR

    with Curious(MODELS["Ball"]) as fmu:
        fmu.initialize().call("SetDebugLogging", 1, 0, None)
        fmu.step(2)
        assert sum("elastic" in m.text for m in fmu.messages) == 3
        assert sum(m.status == ERROR for m in fmu.messages) == 1


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ("panic", "broken"),
        ("nil", "nil pointer"),
        ("divide", "divide by zero"),
        ("error", "the tank is empty"),
        ("derivative", r"\bx\b.*NaN"),
        ("output", r"\by\b.*Inf"),
        ("chatter", "chatter"),
        ("again", "(?i)event|update"),
    ],
)
def test_a_failing_model_names_cause_and_time_and_others_carry_on(fault, expected):
    with Instance(FAULTY) as healthy, Instance(FAULTY) as fmu:
        healthy.initialize().run(0, 5)
        fmu.initialize({"fault": fault}).step(0.5)
        before = fmu.save()
        with pytest.raises(RefusedError, match=expected) as refusal:
            fmu.step(1)
        assert 0.999 < float(re.search(r"t = (\S+) s", str(refusal.value))[1]) <= 1.5
        with pytest.raises(RefusedError):
            fmu.step(1)
        assert healthy.run(5) == plain_run(FAULTY)[5:]

        fmu.call("Terminate")  # As libcosim does after an error
        fmu.restore(before).step(0.25)
        assert fmu.get("x") == pytest.approx(0.75)
        fmu.call("Reset")
        assert fmu.initialize().run() == plain_run(FAULTY)


def test_a_panic_during_initialisation():
    with Instance(FAULTY) as fmu, pytest.raises(RefusedError, match="no start today"):
        fmu.initialize({"fault": "initialize"})


def random_call(fmu, chance, states):
    """Any function, with arguments that are mostly plausible."""
    model, n = fmu.model, chance.choice([0, 1, 1, 1, 2, 3])
    pool = model.names(chance.choice(["input", "input", "output", "parameter", "local"])) or list(model.variables)
    variables = [model.variables[chance.choice(pool)] for _ in range(n)]
    kind = variables[0].type if variables else "Real"

    def number(usual):
        return chance.choice([math.nan, math.inf, -1.0, 0.0, 5e-324]) if chance.random() < 0.1 else float(usual)

    def value(variable):
        if kind == "Real":
            return number(float(variable.start or 1) * chance.uniform(0.95, 1.05) if variable.type == "Real" else 1)
        return chance.choice(["", "none", "%s"]) if kind == "String" else chance.choice([0, 1, 2, -1])

    def maybe(pointer):
        return None if chance.random() < 0.03 else pointer

    refs = maybe(array(c_uint, [v.valueReference if chance.random() < 0.97 else 2**32 - 1 for v in variables]))
    reals, orders = maybe(array(c_double, [number(1e-4)] * n)), maybe(array(c_int, [chance.choice([1, 1, 2, 0])] * n))
    room, state = maybe((c_double * 1000)()), chance.choice(states)
    length = chance.choice([model.description.numberOfContinuousStates, model.description.numberOfEventIndicators])
    calls = [
        (30, "DoStep", number(fmu.time), number(model.step * chance.random()), 0),
        (15, "Set" + kind, refs, n, maybe(array(C_TYPES[kind], map(value, variables)))),
        (15, "Get" + kind, refs, n, room),
        (2, "SetupExperiment", 1, number(1e-5), number(0), 1, number(1)),
        (8, "EnterInitializationMode"),
        (8, "ExitInitializationMode"),
        (0.5, "Terminate"),
        (2, "Reset"),
        (3, "GetFMUstate", maybe(byref(state))),
        (3, "SetFMUstate", state),
        (1, "FreeFMUstate", maybe(byref(state))),
        (1, "SerializedFMUstateSize", state, room),
        (1, "SerializeFMUstate", state, room, 8000),
        (1, "DeSerializeFMUstate", room, 100, byref(state)),
        (2, "SetRealInputDerivatives", refs, n, orders, reals),
        (2, "GetRealOutputDerivatives", refs, n, orders, room),
        (2, "GetDirectionalDerivative", fmu.refs(model.outputs[:1]), 1, refs, n, reals, room),
        (3, "EnterEventMode"),
        (3, "NewDiscreteStates", room),
        (3, "EnterContinuousTimeMode"),
        (2, "CompletedIntegratorStep", 0, room, room),
        (3, "SetTime", number(fmu.time + model.step)),
        (2, "SetContinuousStates", maybe(array(c_double, [number(1)] * length)), length),
        *(
            (2, "Get" + what, room, length)
            for what in ("ContinuousStates", "Derivatives", "EventIndicators", "NominalsOfContinuousStates")
        ),
        (1, f"Get{kind}Status", chance.randrange(5), room),
        (0.5, "CancelStep"),
    ]
    return chance.choices(calls, [call[0] for call in calls])[0][1:], room


@every_model
@pytest.mark.parametrize("kind", [CO_SIMULATION, MODEL_EXCHANGE])
def test_random_calls_never_crash_and_every_error_is_explained(model, kind):
    kind = kind if model.equations else CO_SIMULATION
    chance, states, succeeded = random.Random(f"{model.name} {kind}"), [c_void_p(), c_void_p()], set()
    with Instance(model, kind) as fmu:
        fresh = fmu.save()
        for _ in range(1000):
            (function, *arguments), room = random_call(fmu, chance, states)
            status = fmu.status(function, *arguments)
            at_a_trial_point = kind == MODEL_EXCHANGE and function.startswith(("Get", "SetContinuousStates"))
            assert status in (OK, ERROR) or (status == DISCARD and (function.endswith("Status") or at_a_trial_point))
            assert (status == ERROR) == any(m.status == ERROR for m in fmu.messages), function
            assert not re.search("runtime error|unusable", fmu.said())
            if status == OK:
                succeeded.add(function)
                if room and function in (
                    "GetReal",
                    "GetDerivatives",
                    "GetRealOutputDerivatives",
                    "GetDirectionalDerivative",
                ):
                    assert all(map(math.isfinite, room)), function
            time = c_double()
            fmu.call("GetRealStatus", 2, byref(time))
            fmu.time = time.value
        assert {"SetFMUstate", "SetReal", "DoStep" if kind == CO_SIMULATION else "GetDerivatives"} <= succeeded
        fmu.call("Reset")
        assert fmu.save() == fresh
        if kind == CO_SIMULATION:
            assert fmu.initialize().run() == plain_run(model)
