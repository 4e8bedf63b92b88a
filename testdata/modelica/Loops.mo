model Loops "The TCLab four ways: our two blocks, plain Modelica, and OpenModelica's export of that in our blocks"
  import Modelica.Blocks;

  partial model Loop
    Blocks.Sources.Step setPoint(offset=323.15, height=-10, startTime=600);
    Blocks.Continuous.LimPID pi(controllerType=Blocks.Types.SimpleController.PI, k=8, Ti=120, yMax=100, yMin=0);
  equation
    connect(setPoint.y, pi.u_s);
  end Loop;

  model Wrapped
    extends Loop;
    replaceable block Plant = TCLab.ModelExchange;
    Plant lab(use_Q1=true);
  equation
    connect(pi.y, lab.Q1);
    connect(lab.T1, pi.u_m);
  end Wrapped;

  model Plain
    extends Loop;
    Native lab(Q1=pi.y, Q2=0, Tamb=297.15);
  equation
    pi.u_m = lab.T1;
  end Plain;

  Controlled documented "The example in docs/modelica.md";
  Plain plain;
  Wrapped me;
  Wrapped cs(redeclare block Plant = TCLab.CoSimulation);
  Wrapped exportME(redeclare block Plant = Export.ModelExchange);

  TCLab.ModelExchange hotME(alpha1=0.02, Q1_fixed=50);
  TCLab.CoSimulation hotCS(alpha1=0.02, Q1_fixed=50, communicationStep=10);
  Export.ModelExchange hotExportME(alpha1=0.02);

  Tank tank(inflow=2) "A model with events, beside its export";
  TankExport.ModelExchange tankME(inflow_fixed=2);
  TankExport.CoSimulation tankCS(inflow_fixed=2, communicationStep=1);
  annotation(experiment(StopTime=1200, Interval=5, Tolerance=1e-8));
end Loops;
