<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="Ball" guid="{ball}" numberOfEventIndicators="1">
  <ModelExchange modelIdentifier="Ball" providesDirectionalDerivative="false"/>
  <DefaultExperiment stopTime="2" stepSize="0.5"/>
  <ModelVariables>
    <ScalarVariable name="h" valueReference="0" initial="exact"><Real start="1" reinit="true"/></ScalarVariable>
    <ScalarVariable name="der(h)" valueReference="1"><Real derivative="1"/></ScalarVariable>
    <ScalarVariable name="v" valueReference="2" initial="exact"><Real start="0" reinit="true"/></ScalarVariable>
    <ScalarVariable name="der(v)" valueReference="3"><Real derivative="3"/></ScalarVariable>
    <ScalarVariable name="thrust" valueReference="4" causality="input"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="g" valueReference="5" causality="parameter" variability="tunable"><Real start="2"/></ScalarVariable>
    <ScalarVariable name="e" valueReference="6" causality="parameter" variability="fixed"><Real start="0.5" min="0" max="1"/></ScalarVariable>
    <ScalarVariable name="energy" valueReference="7" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="longest" valueReference="8" description="The longest time between completed steps"><Real/></ScalarVariable>
    <ScalarVariable name="bounces" valueReference="0" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="ticks" valueReference="1" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="most" valueReference="2" causality="parameter" variability="fixed"><Integer start="100"/></ScalarVariable>
    <ScalarVariable name="gear" valueReference="3" causality="input" variability="discrete"><Integer start="0"/></ScalarVariable>
    <ScalarVariable name="shifts" valueReference="4" variability="discrete"><Integer/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="8" dependencies="1 3"/></Outputs>
    <Derivatives><Unknown index="2" dependencies="3"/><Unknown index="4" dependencies="5"/></Derivatives>
    <InitialUnknowns><Unknown index="2"/><Unknown index="4"/><Unknown index="8"/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
