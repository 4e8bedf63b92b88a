"""Build the TCLab, wrap it in Modelica blocks, simulate Loop.mo in OpenModelica, and plot the result."""

import csv
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

subprocess.run(["gofmu", "build", "tclab", "-o", "out"], check=True)
subprocess.run(["gofmu", "modelica", "out/TCLab.fmu"], check=True)
log = subprocess.run(["omc", "../loop.mos"], cwd="out", check=True, capture_output=True, text=True).stdout
if "The simulation finished successfully" not in log:  # omc's exit status does not tell.
    sys.exit(log)

names, *rows = csv.reader(Path("out/Loop_res.csv").read_text().splitlines())
result = dict(zip(names, np.array(rows, dtype=float).T, strict=True))
time = result["time"]
figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5), height_ratios=[2, 1], layout="constrained")
top.plot(time, result["setPoint"] - 273.15, "k:", label="Set point")
bottom.plot(time, result["disturbance"], "k:", label="Q2, a disturbance")
for block, label, colour in [("sampledLab", "CoSimulation, 10 s steps", "C1"), ("lab", "ModelExchange", "C0")]:
    top.plot(time, result[f"{block}.T1"] - 273.15, colour, label=label)
    bottom.plot(time, result[f"{block}.Q1"], colour)
top.set(ylabel="T1 (°C)")
bottom.set(xlabel="Time (s)", ylabel="Q1 (%)")
top.legend()
bottom.legend(loc="upper center")
figure.savefig("loop.png", dpi=90)
print("The plot is loop.png, and the result is out/Loop_res.csv.")
