model Features "Users' own models in both blocks. The tests hold the exact answers."
  import Modelica.Blocks.Sources;

  model Driven "A rig whose every input changes"
    replaceable block Face = Rig.ModelExchange;
    Face rig(use_u=true, use_level=true, use_n=true, use_on=true, use_shift=true,
      gear=Rig.Types.Gear.Fast, matrix={{1, 2, 3}, {4, 5, 6}}, zone(layer={{1, 2}, {3, 4}}), x_start=7,
      label="say ", text_fixed="hi");
    Sources.Step level(height=4, startTime=0.5);
    Sources.IntegerStep n(offset=1, height=2, startTime=1);
    Sources.BooleanStep on(startValue=true, startTime=2);
    parameter String greeting = "say hi";
    Boolean echoes = rig.echo == greeting;
    Boolean reversing = rig.engaged == Rig.Types.Gear.Reverse;
  equation
    connect(level.y, rig.level);
    connect(n.y, rig.n);
    connect(on.y, rig.on);
    rig.u = {time, 10};
    rig.shift = if time < 3 then Rig.Types.Gear.Fast else Rig.Types.Gear.Reverse;
  end Driven;

  Driven me, cs(redeclare block Face = Rig.CoSimulation);
  Rig.ModelExchange plainME "At its defaults, and the one that the tests make speak";
  Rig.CoSimulation plainCS;

  Rig.ModelExchange algebraic(use_u=true, matrix={{-1, 0, 6}, {0, 0, 0}}) "y[1] = 6 - y[1]: a true loop";
  Rig.ModelExchange switched(use_on=true) "Stops itself through a Boolean input";
  Rig.ModelExchange drifting(use_level=true, level=time) "A continuous signal on a discrete input";
  Rig.CoSimulation sampled(use_u=true, communicationStep=0.5) "Feedback through a step";

  Ball.ModelExchange ballME(e=0.8);
  Ball.CoSimulation ballCS(e=0.8);
  Relay.ModelExchange first(At=1), second(use_U=true, At=100), third(use_U=true, At=100);
  Drain.ModelExchange drain;

  Odd.ModelExchange oddME(use_flow=true, 'time'=Odd.Types.'end'.'min', 'n o'(area={5, 6}));
  Odd.CoSimulation oddCS(flow_fixed=3, 'use_a%s b'=true);
equation
  algebraic.u = {algebraic.y[1], 0};
  switched.on = switched.x < 1.5;
  sampled.u = {1 - sampled.sum, 0};
  connect(first.Y, second.U);
  connect(second.Y, third.U);
  oddME.'flow' = 2;
  oddCS.'a%s b' = time < 1;
  annotation(experiment(StopTime=4, Interval=0.125, Tolerance=1e-8));
end Features;
