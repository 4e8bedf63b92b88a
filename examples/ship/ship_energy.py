"""The energy balance of the whole plant, from recorded variables and CoolProp's properties.

In come the loads' heat and the compressors' work; out goes what the sea water gains. The rest must be found
in the FMUs' temperatures, pressures and masses. None of it uses a flow that passes between two FMUs, so
whatever the coupling loses or invents is left over.
"""

from functools import cache

import CoolProp
import numpy as np
from CoolProp.CoolProp import AbstractState
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from ship_cosim import Array, Result

CHILLERS = ("chiller1", "chiller2")
SHELLS = {"evaporator": "Water", "condenser": "SeaWater"}
VOLUMES = ("header.supply", "header.return", "hotel.water", "radar.water")
SOLIDS = {"hotel.Tair": "hotel.airCapacity", "radar.Tplate": "radar.plateCapacity"}
NAMES = [
    "hotel.energy",
    "radar.energy",
    *SOLIDS,
    *SOLIDS.values(),
    *(f"{volume}.{name}" for volume in VOLUMES for name in ("T", "mass")),
    *(
        f"{chiller}.{name}"
        for chiller in CHILLERS
        for name in ("scale", "power", "Tsea", "TseaOut", "mdotSea", "suction.inertia", "suction.excess")
    ),
    *(
        f"{chiller}.{shell}.{name}"
        for chiller in CHILLERS
        for shell in SHELLS
        for name in ("p", "mass", "volume", "tubes.T[1]", "tubes.T[2]", "tubes.volume", "tubes.metalCapacity")
    ),
]


@cache
def _water(name: str) -> tuple[CubicSpline, float]:
    """Return the enthalpy of Water or SeaWater over temperature, and its density."""
    state = AbstractState(*(("HEOS", "Water") if name == "Water" else ("INCOMP", "MITSW")))
    if name == "SeaWater":
        state.set_mass_fractions([0.035])
    temperatures, enthalpies = np.linspace(273.2, 363.2, 31), []
    for t in temperatures:
        state.update(CoolProp.PT_INPUTS, 101325, t)
        enthalpies.append(state.hmass())
    state.update(CoolProp.PT_INPUTS, 101325, 280 if name == "Water" else 304)
    return CubicSpline(temperatures, enthalpies), state.rhomass()


def _refrigerant(pressure: Array, mass: Array, volume: Array) -> Array:
    """Return the internal energy of saturated R-134a in a shell."""
    state = AbstractState("HEOS", "R134a")
    energy = np.empty_like(pressure)
    for i, (p, m, v) in enumerate(zip(pressure, mass, volume, strict=True)):
        state.update(CoolProp.PQ_INPUTS, p, 0)
        (rho_l, u_l), (rho_v, u_v) = (
            (phase(CoolProp.iDmass), phase(CoolProp.iUmass))
            for phase in (state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output)
        )
        liquid = (m - rho_v * v) / (rho_l - rho_v)
        energy[i] = liquid * rho_l * u_l + (v - liquid) * rho_v * u_v
    return energy


def _held(r: Result) -> Array:
    """Return the energy in the plant, above an arbitrary zero."""
    parts = [r[t] * r[capacity] for t, capacity in SOLIDS.items()]
    parts += [r[f"{v}.mass"] * _water("Water")[0](r[f"{v}.T"]) for v in VOLUMES]
    for chiller in CHILLERS:
        scale = r[f"{chiller}.scale"]  # of every size
        parts.append(scale * r[f"{chiller}.suction.inertia"] * r[f"{chiller}.suction.excess"])
        for shell, water in SHELLS.items():
            at, (enthalpy, density) = f"{chiller}.{shell}.", _water(water)
            parts.append(_refrigerant(r[at + "p"], r[at + "mass"], scale * r[at + "volume"]))
            for t in (r[at + "tubes.T[1]"], r[at + "tubes.T[2]"]):
                whole = density * r[at + "tubes.volume"] * enthalpy(t) + r[at + "tubes.metalCapacity"] * t
                parts.append(scale * whole / 2)
    return np.asarray(np.sum(parts, axis=0))


def balance(r: Result) -> Result:
    """Return the energy "loads", "compressors", "sea", "stored" and "residual" since the start, in J."""

    def integral(power: Array) -> Array:
        return np.asarray(cumulative_trapezoid(power, r["time"], initial=0))

    enthalpy, _ = _water("SeaWater")
    sea, compressors, held = np.zeros_like(r["time"]), np.zeros_like(r["time"]), _held(r)
    for chiller in CHILLERS:
        flow = r[f"{chiller}.mdotSea"]
        sea += integral(flow * enthalpy(r[f"{chiller}.TseaOut"]))
        # An input is recorded at the end of the step through which it was held.
        sea[1:] -= np.cumsum(np.diff(integral(flow)) * enthalpy(r[f"{chiller}.Tsea"][1:]))
        compressors += integral(r[f"{chiller}.power"])
    loads, stored = r["hotel.energy"] + r["radar.energy"], held - held[0]
    residual = loads + compressors - sea - stored
    return {"loads": loads, "compressors": compressors, "sea": sea, "stored": stored, "residual": residual}
