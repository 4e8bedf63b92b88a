model Events "A lag with an event of each kind, a delay, assertions and an end"
  parameter Real tau=2, limit=100, last=100;
  input Real u(start=1);
  input Boolean on(start=true);
  output Real x(start=0, fixed=true), y, late, area(start=0, fixed=true);
  output Real level(start=4, fixed=true) "Ends so close to 0 that a solver tries a point below";
  output Integer ticks(start=0, fixed=true), edges(start=0, fixed=true);
  discrete Real crossed(start=-1, fixed=true);
equation
  tau*der(x) = u - x;
  y = 3*x^2 + 2*u;
  late = delay(x, 0.5);
  der(area) = late;
  der(level) = 0.01 - sqrt(level);
  when y > 3 then crossed = time; end when;
  when sample(0.25, 0.25) then ticks = pre(ticks) + 1; end when;
  when change(on) then edges = pre(edges) + 1; end when;
  when time >= last then terminate("time is up"); end when;
  assert(x < limit, "x is too high");
  annotation(experiment(StopTime=5, Interval=0.5));
end Events;
