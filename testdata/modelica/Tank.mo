model Tank "Has what OpenModelica's exports do at events: a relation, a reinit, a sample and an enumeration"
  type Phase = enumeration(Filling, Draining);
  parameter Integer lastTick = 100;
  parameter Real brim = 10;
  input Real inflow(start=1);
  output Real level(start=0, fixed=true);
  output Phase phase(start=Phase.Filling, fixed=true);
  output Integer ticks(start=0, fixed=true);
equation
  der(level) = if phase == Phase.Filling then inflow/100 else -0.03;
  when level > 3.33 then
    phase = Phase.Draining;
  elsewhen level < 1 then
    phase = Phase.Filling;
  end when;
  when sample(7, 100) then
    ticks = pre(ticks) + 1;
    reinit(level, pre(level) + 0.1);
  end when;
  when ticks == lastTick then
    terminate("the last tick");
  end when;
  assert(level < brim, "the tank runs over");
end Tank;
