"""The TCLab for PythonFMU: the equations of models/tclab with every default, in plain Python."""

from typing import Any

from pythonfmu import Fmi2Causality, Fmi2Slave, Real
from scipy.integrate import odeint

H, RADIANCE, CONDUCTANCE, CP = 10.45, 0.85 * 5.67e-8, 0.768, 502.42
HEATER, FIN, SENSOR = 0.00019 * CP, 0.0029 * CP, 0.00025 * CP


def exchange(hot: float, cold: float) -> float:
    return H * (hot - cold) + RADIANCE * (hot**4 - cold**4)


def rates(y: Any, _: float, power1: float, power2: float, room: float) -> list[float]:
    h1, f1, s1, h2, f2, s2 = y.tolist()
    across = 1.8e-4 * exchange(f1, f2)
    dy = []
    for h, f, s, power, gained in (h1, f1, s1, power1, -across), (h2, f2, s2, power2, across):
        fin, sensor = CONDUCTANCE * (h - f), CONDUCTANCE * (h - s)
        dy += [
            (power - fin - sensor - 8e-5 * exchange(h, room)) / HEATER,
            (fin + gained - 4e-4 * exchange(f, room)) / FIN,
            (sensor - 1.6e-5 * exchange(s, room)) / SENSOR,
        ]
    return dy


class TCLabPython(Fmi2Slave):  # type: ignore[misc]
    """Steps with LSODA through odeint, which has the least overhead of SciPy's stiff solvers."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.Q1, self.Q2, self.Tamb = 50.0, 0.0, 297.15
        self.T1 = self.T2 = self.Tamb
        self.y = [self.Tamb] * 6
        for name in "Q1", "Q2", "Tamb":
            self.register_variable(Real(name, causality=Fmi2Causality.input))
        for name in "T1", "T2":
            self.register_variable(Real(name, causality=Fmi2Causality.output))

    def do_step(self, current_time: float, step_size: float) -> bool:
        inputs = (0.01 * self.Q1, 0.0075 * self.Q2, self.Tamb)
        self.y = odeint(rates, self.y, (0, step_size), inputs, rtol=1e-6, atol=3e-6)[1]
        self.T1, self.T2 = self.y[2], self.y[5]
        return True
