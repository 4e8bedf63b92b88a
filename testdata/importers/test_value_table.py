"""Which calls cross from C into Go. That they give the same results is tested in cexport/table_test.go."""

import ctypes
from contextlib import contextmanager
from ctypes import c_int, c_void_p

from fmi2calls import Instance, load, plain_run
from modeltable import MODELS, isolated

ENTRY = ctypes.CFUNCTYPE(None, c_void_p)


class Copy(ctypes.Structure):
    """gofmu_copy of cexport/guest.h."""

    _fields_ = [
        ("started", c_int),
        ("forked", c_int),
        ("successor", c_void_p),
        ("lock", ctypes.c_char * 40),
        ("prepare", c_void_p),
        ("entry", c_void_p),
    ]


@contextmanager
def counted(model):
    """Yield an instance that has stepped once, and a list that grows with each crossing."""
    load(model)
    [path] = (model.folder / "binaries/linux64").glob("*-go-*")
    copy, crossings = Copy.in_dll(ctypes.CDLL(str(path)), "gofmu_this_copy"), []
    entry = ENTRY(copy.entry)
    counting = ENTRY(lambda shared: crossings.append(entry(shared)))
    copy.entry = ctypes.cast(counting, c_void_p)
    with Instance(model) as fmu:
        fmu.initialize().step()
        crossings.clear()
        yield fmu, crossings
    copy.entry = ctypes.cast(entry, c_void_p)


def one_crossing_per_step():
    for model in MODELS.values():
        expected = plain_run(model)
        with counted(model) as (fmu, crossings):
            for i in range(1, 15):  # Across the change of the inputs
                if i != 10:
                    fmu.set({name: fmu.get(name) for name in model.change})
                assert fmu.run(i, i + 1) == [expected[i]]
            assert 0 < len(crossings) <= 14, model.name


def few_crossings_while_held():
    plain_run(MODELS["TCLab"])
    with counted(MODELS["TCLab"]) as (fmu, crossings):
        for _ in range(5000):
            fmu.set({"Q1": 60})
            fmu.step(0.01)
            fmu.get("T1")
        assert 0 < len(crossings) < 250


def test_short_steps_with_held_inputs_seldom_cross():
    isolated(few_crossings_while_held)


def test_a_round_of_set_step_and_get_crosses_into_go_at_most_once():
    isolated(one_crossing_per_step)
