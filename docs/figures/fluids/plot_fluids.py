"""Draw each refrigerant's range, shaded by the error of its density against CoolProp.

Usage: python plot_fluids.py FILE.png
"""

import json
import subprocess
import sys
from pathlib import Path

import CoolProp
import numpy as np
from CoolProp.CoolProp import AbstractState, set_reference_state
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[3]
# Name, reference state, and a frame around the range: pressure in Pa, enthalpy in J/kg.
FLUIDS = (("CO2", "IIR", (40e3, 9e6), (50e3, 780e3)), ("R134a", "ASHRAE", (20e3, 5e6), (-40e3, 410e3)))


def draw(axes: Axes, name: str, frame_p: tuple[float, float], frame_h: tuple[float, float]) -> QuadMesh:
    """Shade the states that package fluid answers for, and add CoolProp's saturation line."""
    p, h = np.meshgrid(np.geomspace(*frame_p, 90), np.linspace(*frame_h, 120))
    calls = [{"Fluid": name, "Method": "State", "Args": args} for args in zip(p.flat, h.flat, strict=True)]
    probe = ["go", "run", "./testdata/fluid/probe"]
    answers = json.loads(subprocess.check_output(probe, cwd=ROOT, input=json.dumps(calls), text=True))
    state, error = AbstractState("HEOS", name), np.full(p.size, np.nan)
    for i, answer in enumerate(answers):
        if isinstance(answer, str):
            continue
        dry = p.flat[i] < state.trivial_keyed_output(CoolProp.iP_triple)
        if dry or (answer["T"] < state.Ttriple() + 2 and answer["Rho"] > 1000 and answer["DTdh"] > 0):
            # CoolProp has no flash in (p, h) below the triple point, or beyond the melting line.
            state.specify_phase(CoolProp.iphase_gas if dry else CoolProp.iphase_liquid)
            state.update(CoolProp.PT_INPUTS, p.flat[i], answer["T"])
            state.unspecify_phase()
        else:
            state.update(CoolProp.HmassP_INPUTS, h.flat[i], p.flat[i])
        error[i] = 100 * abs(answer["Rho"] / state.rhomass() - 1)
    for quality in (0, 1):
        line = []
        for t in state.T_critical() - np.geomspace(1e-3, state.T_critical() - state.Ttriple(), 100):
            state.update(CoolProp.QT_INPUTS, quality, t)
            line.append((state.hmass() / 1e3, state.p() / 1e3))
        axes.plot(*np.transpose(line), "k", linewidth=1)
    axes.set(title=name, xlabel="Enthalpy (kJ/kg)", yscale="log")
    axes.set(xlim=np.divide(frame_h, 1e3), ylim=np.divide(frame_p, 1e3))
    return axes.pcolormesh(h / 1e3, p / 1e3, error.reshape(p.shape), norm=LogNorm(1e-6, 1e-1), cmap="summer_r")


def main() -> None:
    """Write the picture."""
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    figure = Figure(figsize=(9, 3.6), dpi=90, layout="constrained")
    for axes, (name, reference, *frame) in zip(figure.subplots(1, 2), FLUIDS, strict=True):
        set_reference_state(name, reference)
        shades = draw(axes, name, *frame)
    figure.supylabel("Pressure (kPa)", fontsize="medium")
    figure.colorbar(shades, label="Error of density (%)")
    Path(sys.argv[1]).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(sys.argv[1])


if __name__ == "__main__":
    main()
