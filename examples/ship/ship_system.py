"""Read an OspSystemStructure.xml and write the same system as an SSP archive."""

import math
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fmpy import read_model_description
from lxml import etree
from lxml.builder import ElementMaker

NAMESPACES = {
    "ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
    "osp": "http://opensimulationplatform.com/SSP/OSPAnnotations",
}
SSD, SSC, SSV, OSP = (ElementMaker(namespace=uri, nsmap=NAMESPACES) for uri in NAMESPACES.values())
BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd", "rad", "factor", "offset")


class End(NamedTuple):
    """One end of a connection."""

    simulator: str
    variable: str


@dataclass(frozen=True)
class Simulator:
    """One instance of an FMU."""

    fmu: Path
    description: Any  # FMPy's ModelDescription
    variables: dict[str, Any]
    initial: dict[str, str]

    def group(self, name: str) -> list[str]:
        """Return the variables of a connection group, in the order in which they are paired."""
        path = self.fmu.with_name(f"{self.description.modelName}_OspModelDescription.xml")
        for element in etree.parse(path).iterfind("{*}VariableGroups//*"):
            if element.get("name") == name:
                return [variable.get("ref") for variable in element.iter("{*}Variable")]
        raise ValueError(f"{path.name} has no group {name}")


class System:
    """The content of an OspSystemStructure.xml, with each group connection resolved to its variables."""

    def __init__(self, path: Path, fmus: Path | None = None) -> None:
        """Read the file at path, whose FMUs are in the folder fmus or else beside it."""
        root = etree.parse(path).getroot()
        self.start, self.stop, self.step = _times(root)
        self.simulators: dict[str, Simulator] = {}
        for element in root.iter("{*}Simulator"):
            source = Path(element.get("source"))
            fmu = fmus / source.name if fmus else path.parent / source
            description = read_model_description(fmu, validate=False)
            initial = {e.get("variable"): e.find("*").get("value") for e in element.iter("{*}InitialValue")}
            variables = {v.name: v for v in description.modelVariables}
            self.simulators[element.get("name")] = Simulator(fmu, description, variables, initial)
            for name, value in initial.items():
                self._check_initial(End(element.get("name"), name), value)
        self.connections = [
            self._directed(*pair)
            for connection in root.iterfind("{*}Connections/*")
            for pair in zip(*map(self._ends, connection.iterfind("*")), strict=True)
        ]

    def variable(self, end: End) -> Any:
        """Return FMPy's description of the variable at an end."""
        if end.simulator not in self.simulators:
            raise ValueError(f"there is no simulator {end.simulator}")
        variables = self.simulators[end.simulator].variables
        if end.variable not in variables:
            raise ValueError(f"{end.simulator} has no variable {end.variable}")
        return variables[end.variable]

    def _check_initial(self, end: End, value: str) -> None:
        """Refuse a number that the FMU would refuse, for libcosim then aborts the process."""
        variable = self.variable(end)
        if variable.type in ("Real", "Integer"):
            low, high = float(variable.min or "-inf"), float(variable.max or "inf")
            if not (math.isfinite(number := _number(value)) and low <= number <= high):
                raise ValueError(f"{'.'.join(end)} is {value}, but must be a number from {low:g} to {high:g}")

    def _ends(self, element: Any) -> list[End]:
        kind, simulator, name = etree.QName(element).localname, element.get("simulator"), element.get("name")
        if kind not in ("Variable", "VariableGroup"):
            raise ValueError(f"line {element.sourceline}: SSP has nothing like a {kind}")
        if simulator not in self.simulators:
            raise ValueError(f"line {element.sourceline}: there is no simulator {simulator}")
        return [End(simulator, v) for v in ([name] if kind == "Variable" else self.simulators[simulator].group(name))]

    def _directed(self, a: End, b: End) -> tuple[End, End]:
        """Put the output first, and apply the rules of OSP-IS, of which libcosim overlooks the unit."""
        if self.variable(a).causality == "input":
            a, b = b, a
        source, target = self.variable(a), self.variable(b)
        opposed = (source.causality, target.causality) == ("output", "input")
        if not opposed or (source.type, source.unit) != (target.type, target.unit):
            raise ValueError(f"{'.'.join(a)} and {'.'.join(b)} are not an output and an input of one type and unit")
        return a, b


def _number(text: str | None) -> float:
    """Return NaN for what is missing or no number."""
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


def _times(root: Any) -> tuple[float, float, float]:
    """Return the start, the stop and the communication step. The schema lets only the first have a default."""
    start = _number(root.findtext("{*}StartTime", "0"))
    stop, step = (_number(root.findtext("{*}" + name)) for name in ("EndTime", "BaseStepSize"))
    if not 0 < step <= stop - start < math.inf:
        raise ValueError("the system needs a positive BaseStepSize, and an EndTime a step or more after its StartTime")
    return start, stop, step


def write_ssp(system: System, path: Path) -> None:
    """Write the system and its FMUs as an SSP 1.0 archive, the same bytes each time."""
    files = {"SystemStructure.ssd": _description(system, path.stem)}
    # Each component has its own file, because ecos runs components that share a file as one instance.
    files |= {f"resources/{label}.fmu": s.fmu.read_bytes() for label, s in system.simulators.items()}
    partial = path.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    partial.replace(path)


def _description(system: System, name: str) -> bytes:
    ends = list(dict.fromkeys(end for pair in system.connections for end in pair))
    used = {system.variable(end).unit for end in ends}
    units = {
        unit.name: SSC.Unit(SSC.BaseUnit({b: str(getattr(unit.baseUnit, b)) for b in BASE_UNITS}), name=unit.name)
        for simulator in system.simulators.values()
        for unit in simulator.description.unitDefinitions
        if unit.name in used
    }
    components = [
        _component(label, simulator, [end.variable for end in ends if end.simulator == label])
        for label, simulator in system.simulators.items()
    ]
    connections = [
        SSD.Connection(
            startElement=a.simulator, startConnector=a.variable, endElement=b.simulator, endConnector=b.variable
        )
        for a, b in system.connections
    ]
    # SSP has no communication step of its own, so that goes in libcosim's annotation.
    step = SSC.Annotation(
        OSP.Algorithm(OSP.FixedStepAlgorithm(baseStepSize=str(system.step))), type="com.opensimulationplatform"
    )
    root = SSD.SystemStructureDescription(
        SSD.System(SSD.Elements(*components), SSD.Connections(*connections), name=name),
        SSD.Units(*units.values()),
        SSD.DefaultExperiment(SSD.Annotations(step), startTime=str(system.start), stopTime=str(system.stop)),
        version="1.0",
        name=name,
    )
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _component(label: str, simulator: Simulator, connected: list[str]) -> Any:
    connectors = [
        SSD.Connector(SSC(v.type, {"unit": v.unit} if v.unit else {}), name=v.name, kind=v.causality)
        for v in (simulator.variables[name] for name in connected)
    ]
    component = SSD.Component(
        SSD.Connectors(*connectors), name=label, type="application/x-fmu-sharedlibrary", source=f"resources/{label}.fmu"
    )
    if simulator.initial:
        parameters = [
            SSV.Parameter(SSV(simulator.variables[name].type, value=value), name=name)
            for name, value in simulator.initial.items()
        ]
        values = SSV.ParameterSet(SSV.Parameters(*parameters), version="1.0", name="initialValues")
        component.append(SSD.ParameterBindings(SSD.ParameterBinding(SSD.ParameterValues(values))))
    return component
