"""Model Exchange, with FMPy's CVODE as the solver."""

import math
from ctypes import Structure, byref, c_double, c_int

import numpy as np
import pytest
from fmi2calls import MODEL_EXCHANGE, Instance, RefusedError, array
from fmpyruns import rows_of, simulate
from modeltable import MODELS, STEPS, with_equations

BALL = MODELS["Ball"]


class EventInfo(Structure):
    _fields_ = [(name, c_int) for name in ("again", "terminate", "nominals", "states", "timed")] + [("time", c_double)]


@with_equations
def test_it_agrees_with_co_simulation(model):
    stepped = np.array(rows_of(model, simulate(model, relative_tolerance=1e-9)))
    # With event indicators, FMPy takes the first step after a change on the old inputs. This keeps that step short.
    result = simulate(model, fmi_type="ModelExchange", solver="CVode", relative_tolerance=1e-10, record_events=False)
    exchanged = np.array(rows_of(model, result))
    assert result["time"] == pytest.approx(model.step * np.arange(STEPS + 1))
    # At the change itself FMPy records before the new inputs in one interface, and after them in the other.
    comparable = np.arange(1, STEPS + 1) != STEPS // 2
    error = np.abs(exchanged - stepped)[comparable].max(axis=0)
    allowed = 1e-4 * np.ptp(stepped, axis=0) + 1e-7 * np.abs(stepped).max(axis=0) + 1e-12
    assert {name: e for name, e, a in zip(model.outputs, error, allowed, strict=True) if e > a} == {}


def test_state_and_time_events_fall_at_the_analytic_times():
    result = simulate(BALL, fmi_type="ModelExchange", input=None, stop_time=2, relative_tolerance=1e-9)

    def times_of(counter):
        return result["time"][1:][np.diff(result[counter]) > 0]

    fall = math.sqrt(2 / 9.81)
    assert times_of("bounces") == pytest.approx([fall, fall * (1 + 2 * 0.8), fall * (1 + 2 * 0.8 + 2 * 0.64)], abs=1e-6)
    assert times_of("samples") == pytest.approx(0.3 * np.arange(1, 7), abs=1e-12)


def test_one_bounce_call_by_call_with_a_rollback():
    with Instance(BALL, MODEL_EXCHANGE) as fmu:
        info, event, terminate = EventInfo(), c_int(7), c_int(7)
        fmu.initialize({"period": 5, "e": 0.5}).call("NewDiscreteStates", byref(info))
        assert (info.again, info.terminate, info.timed, info.time) == (0, 0, 1, 5)
        fmu.call("EnterContinuousTimeMode")
        assert fmu.vector("GetNominalsOfContinuousStates", 2) == [1, 1]
        before = fmu.save()
        for _ in range(2):
            assert fmu.vector("GetContinuousStates", 2) == [1, 0]
            fmu.call("SetTime", 0.5)
            fmu.call("SetContinuousStates", array(c_double, [-0.001, -4]), 2)
            assert fmu.vector("GetDerivatives", 2) == [-4, -9.81]
            assert fmu.vector("GetEventIndicators", 1)[0] < 0
            fmu.call("CompletedIntegratorStep", 0, byref(event), byref(terminate))
            assert terminate.value == 0
            fmu.call("EnterEventMode")
            fmu.call("NewDiscreteStates", byref(info))
            assert (info.states, fmu.get("v"), fmu.get("bounces")) == (1, 2, 1)
            fmu.restore(before)


@pytest.mark.parametrize(
    "function", ["GetContinuousStates", "SetContinuousStates", "GetDerivatives", "GetEventIndicators"]
)
def test_a_vector_of_the_wrong_length_is_refused(function):
    with Instance(BALL, MODEL_EXCHANGE) as fmu:
        fmu.initialize().call("NewDiscreteStates", byref(EventInfo()))
        fmu.call("EnterContinuousTimeMode")
        with pytest.raises(RefusedError, match="3"):
            fmu.vector(function, 3)
        assert fmu.vector("GetContinuousStates", 2) == [1, 0]
