#!/usr/bin/env bash
# Redraws the plots of docs/tclab.md, prints its figures, and fits examples/tclab/board.params.
# Run it from the checkout's root, after make.
set -euo pipefail

root=$PWD
gofmu=$root/dist/gofmu
fmu=$root/dist/TCLab.fmu
pictures=$root/docs/img/tclab

"$gofmu" run "$fmu" --input testdata/tclab/example.csv --hold -o dist/TCLab.csv --plot "$pictures/example.png"

cd ../shared/measured/tclab/apmonitor
fit() { echo && "$gofmu" fit "$fmu" --unit T1=degC --unit T2=degC "$@"; }
board=(alpha2 h mFin sensorConductance finSideArea)
columns=(--hold --column "Q1=Heater 1" --column "Q2=Heater 2" --column "T1=Temperature 1" --column "T2=Temperature 2")
steps=(--data steps.txt "${columns[@]}" --set Tamb=20.38degC --set offset1=0.45 --set offset2=-0.45)
other=(--data random_a.txt "${columns[@]}" --set Tamb=20.4degC --set offset1=0.69 --set offset2=-0.69)

fit "${steps[@]}" --param alpha1 "${board[@]}" -o "$root/dist/board.params" --plot "$pictures/fit.png"
fit "${other[@]}" --params "$root/dist/board.params" --predict --plot "$pictures/prediction.png"
fit --data ../dowling/step_50_run_1.csv --set Tamb=22.84degC --param alpha1 "${board[@]}"

# With alpha1 held at its published value, and then that board from the middle of the other run.
held=$root/examples/tclab/board.params
fit "${steps[@]}" --param "${board[@]}" -o "$held"
fit "${other[@]}" --params "$held" --predict
fit "${other[@]}" --params "$held" --start 300 --param dTstart1 dTstart2
