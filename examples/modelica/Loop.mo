model Loop "The TCLab under PI control, once on each of its blocks"
  block PI "Its integral tracks the output at the limits"
    parameter Real k = 8 "Gain, in % per kelvin";
    parameter Real Ti(unit="s") = 120 "Integral time";
    input Real error(unit="K");
    output Real command = min(100, max(0, wanted));
  protected
    Real integral(start=0, fixed=true);
    Real wanted = k*error + integral;
  equation
    Ti*der(integral) = k*error + command - wanted;
  end PI;

  Real setPoint(unit="K", displayUnit="degC") = if time < 500 then 323.15 else 313.15;
  Real disturbance = if time < 850 then 0 else 60 "Command to the other heater";

  TCLab.ModelExchange lab(alpha1=0.012, use_Q1=true, use_Q2=true, Q1=pi.command, Q2=disturbance);
  PI pi(error=setPoint - lab.T1);

  TCLab.CoSimulation sampledLab(alpha1=0.012, communicationStep=10,
    use_Q1=true, use_Q2=true, Q1=sampledPI.command, Q2=disturbance);
  PI sampledPI(error=setPoint - sampledLab.T1);

  annotation(experiment(StopTime=1200, Interval=1, Tolerance=1e-6));
end Loop;
