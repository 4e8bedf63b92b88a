"""Regression tests: today's FMUs against the names and states that each release stored."""

import json

import pytest
from fmi2calls import Instance
from modeltable import every_model
from samples import SAVED_AFTER, SETS, declarations

pytestmark = pytest.mark.parametrize("folder", SETS, ids=lambda path: path.name)


@every_model
def test_no_variable_is_lost_or_changed(model, folder):
    stored = (folder / f"{model.name}.txt").read_text().splitlines()
    assert stored
    assert set(stored) - set(declarations(model)) == set()


@every_model
def test_a_stored_state_opens_and_continues(model, folder):
    """Not bit for bit, since a later build may integrate differently: to 0.1 % of what each output moves."""
    stored = json.loads((folder / f"{model.name}.json").read_text())
    assert stored

    def expected(moment, share):
        return {
            n: pytest.approx(v[moment], abs=share * v["range"] + 1e-5 * abs(v[moment]) + 1e-9)
            for n, v in stored.items()
        }

    with Instance(model) as fmu:
        fmu.restore((folder / f"{model.name}.state").read_bytes())
        assert {n: fmu.get(n) for n in stored} == expected("saved", 0)
        fmu.run(SAVED_AFTER)
        assert {n: fmu.get(n) for n in stored} == expected("final", 1e-3)
