"""The C interface with nothing in between, so that tests can make any call, right or wrong."""

import ctypes
from collections.abc import Iterable, Mapping, Sequence
from ctypes import byref, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any, NamedTuple, Self

from modeltable import STEPS, Model, Value

OK, WARNING, DISCARD, ERROR = range(4)
MODEL_EXCHANGE, CO_SIMULATION = range(2)
C_TYPES: dict[str, Any] = {"Real": c_double, "Integer": c_int, "Boolean": c_int, "String": c_char_p}
LOGGER = ctypes.CFUNCTYPE(None, c_void_p, c_char_p, c_int, c_char_p, c_char_p)


class Message(NamedTuple):
    """What the logger received. The text is the printf format itself."""

    status: int
    category: str
    text: str


class RefusedError(Exception):
    """A call returned fmi2Error. The text is what it logged."""


def array(c_type: Any, values: Iterable[object]) -> Any:
    """Make a C array."""
    items = [v.encode() if isinstance(v, str) else v for v in values]
    return (c_type * len(items))(*items)


def load(model: Model, folder: Path | None = None) -> ctypes.CDLL:
    """Load the library that an importer loads."""
    library = ctypes.CDLL(str((folder or model.folder) / "binaries" / "linux64" / f"{model.name}.so"))
    library.fmi2Instantiate.restype = c_void_p
    return library


class Instance:
    """An fmi2Component. Keywords replace the arguments of fmi2Instantiate."""

    def __init__(
        self, model: Model, kind: int = CO_SIMULATION, library: ctypes.CDLL | None = None, **replaced: object
    ) -> None:
        self.model, self.time = model, 0.0
        self.library = library or load(model)
        self.messages: list[Message] = []
        self._logger = LOGGER(self.log)
        callbacks = (c_void_p * 5)(ctypes.cast(self._logger, c_void_p))
        arguments = {
            "instanceName": b"test",
            "fmuType": kind,
            "fmuGUID": model.description.guid.encode(),
            "fmuResourceLocation": None,
            "functions": callbacks,
            "visible": 0,
            "loggingOn": 0,
        }
        self.handle = c_void_p(self.library.fmi2Instantiate(*(arguments | replaced).values()))
        callbacks[0] = None  # libcosim keeps this struct on its stack.
        if not self.handle:
            raise RefusedError(self.said())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.library.fmi2FreeInstance(self.handle)

    def log(self, _environment: int, _name: bytes, status: int, category: bytes, text: bytes) -> None:
        """Receive a message."""
        self.messages.append(Message(status, category.decode(), text.decode()))

    def said(self) -> str:
        """Return the messages so far, and forget them."""
        texts, self.messages = [m.text for m in self.messages], []
        return "\n".join(texts)

    def status(self, function: str, *arguments: object) -> int:
        """Call fmi2<function>."""
        converted = [
            c_double(a) if isinstance(a, float) else c_size_t(a) if isinstance(a, int) else a for a in arguments
        ]
        return int(getattr(self.library, "fmi2" + function)(self.handle, *converted))

    def call(self, function: str, *arguments: object) -> None:
        """Call fmi2<function>, which must return fmi2OK or else raises RefusedError."""
        status = self.status(function, *arguments)
        if status == ERROR:
            raise RefusedError(self.said())
        assert status == OK, f"fmi2{function} returned {status}"

    def refs(self, names: Iterable[str]) -> Any:
        """Make an array of value references."""
        return array(c_uint, (self.model.variables[name].valueReference for name in names))

    def get(self, name: str) -> Any:
        """Get one variable."""
        kind = self.model.variables[name].type.replace("Enumeration", "Integer")
        value = C_TYPES[kind]()
        self.call("Get" + kind, self.refs([name]), 1, byref(value))
        return value.value.decode() if kind == "String" else value.value

    def set(self, values: Mapping[str, Value]) -> None:
        """Set variables, one call each."""
        for name, value in values.items():
            kind = self.model.variables[name].type.replace("Enumeration", "Integer")
            self.call("Set" + kind, self.refs([name]), 1, array(C_TYPES[kind], [value]))

    def outputs(self) -> list[float]:
        """Get every output that is a number."""
        return [self.get(name) for name in self.model.outputs]

    def initialize(self, values: Mapping[str, Value] | None = None, time: float = 0.0, tolerance: float = 0.0) -> Self:
        """Set start values, by default the scenario's, and initialise."""
        self.time = time
        self.call("SetupExperiment", int(tolerance > 0), tolerance, time, 0, 0.0)
        self.set(self.model.start if values is None else values)
        self.call("EnterInitializationMode")
        self.call("ExitInitializationMode")
        return self

    def step(self, length: float | None = None) -> None:
        """Take one step, by default the scenario's."""
        length = float(self.model.step if length is None else length)
        self.call("DoStep", self.time, length, 0)
        self.time += length

    def run(self, first: int = 0, last: int = STEPS) -> list[list[float]]:
        """Take some of the scenario's steps, and return the outputs after each."""
        rows = []
        self.time = float(first * self.model.step)
        for i in range(first, last):
            if i == STEPS // 2:
                self.set(self.model.change)
            self.step()
            rows.append(self.outputs())
        return rows

    def vector(self, function: str, length: int) -> list[float]:
        """Call one of the functions that get a whole vector."""
        values = (c_double * length)()
        self.call(function, values, length)
        return list(values)

    def directional(self, unknowns: Sequence[str], seed: Mapping[str, float]) -> list[float]:
        """Get a directional derivative."""
        result = (c_double * len(unknowns))()
        along = array(c_double, seed.values())
        self.call(
            "GetDirectionalDerivative", self.refs(unknowns), len(unknowns), self.refs(seed), len(seed), along, result
        )
        return list(result)

    def save(self) -> bytes:
        """Get and serialise the state."""
        state, size = c_void_p(), c_size_t()
        self.call("GetFMUstate", byref(state))
        self.call("SerializedFMUstateSize", state, byref(size))
        data = ctypes.create_string_buffer(size.value)
        self.call("SerializeFMUstate", state, data, size)
        self.call("FreeFMUstate", byref(state))
        return data.raw

    def restore(self, data: bytes) -> Self:
        """Deserialise and set a state."""
        state = c_void_p()
        self.call("DeSerializeFMUstate", data, len(data), byref(state))
        self.call("SetFMUstate", state)
        self.call("FreeFMUstate", byref(state))
        return self


_plain_runs: dict[str, list[list[float]]] = {}


def plain_run(model: Model) -> list[list[float]]:
    """Return the scenario's outputs from an undisturbed run, which every other way to run it must match."""
    if model.name not in _plain_runs:
        with Instance(model) as instance:
            _plain_runs[model.name] = instance.initialize().run()
            assert not instance.messages, instance.said()
    return _plain_runs[model.name]
