<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="Foreign" guid="{foreign}" description="An integrator written in C">
  <CoSimulation modelIdentifier="Foreign" canHandleVariableCommunicationStepSize="true" canInterpolateInputs="false"
                canGetAndSetFMUstate="true" canSerializeFMUstate="true"/>
  <UnitDefinitions>
    <Unit name="K"><BaseUnit K="1"/><DisplayUnit name="degC" offset="-273.15"/></Unit>
    <Unit name="W"><BaseUnit kg="1" m="2" s="-3"/><DisplayUnit name="horses" factor="0.00125"/></Unit>
    <Unit name="J"><BaseUnit kg="1" m="2" s="-2"/></Unit>
  </UnitDefinitions>
  <TypeDefinitions>
    <SimpleType name="Mode"><Enumeration><Item name="none" value="1"/><Item name="fast" value="2"/></Enumeration></SimpleType>
  </TypeDefinitions>
  <DefaultExperiment stopTime="10" stepSize="2.5"/>
  <ModelVariables>
    <ScalarVariable name="u" valueReference="0" causality="input" description="Power"><Real unit="W" start="0" min="-5000" max="5000"/></ScalarVariable>
    <ScalarVariable name="x" valueReference="2" causality="output" description="Energy"><Real unit="J"/></ScalarVariable>
    <ScalarVariable name="room" valueReference="3" causality="input"><Real unit="K" displayUnit="degC" start="293.15"/></ScalarVariable>
    <ScalarVariable name="n" valueReference="0" causality="input" variability="discrete"><Integer start="0"/></ScalarVariable>
    <ScalarVariable name="mode" valueReference="1" causality="input" variability="discrete"><Enumeration declaredType="Mode" start="1"/></ScalarVariable>
    <ScalarVariable name="on" valueReference="0" causality="input" variability="discrete"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="text" valueReference="0" causality="input" variability="discrete"><String start="hello"/></ScalarVariable>
    <ScalarVariable name="gain" valueReference="1" causality="parameter" variability="tunable"><Real start="1" min="0"/></ScalarVariable>
    <ScalarVariable name="endAt" valueReference="4" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="failAt" valueReference="5" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="hangAt" valueReference="6" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="fatalAt" valueReference="7" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="crashAt" valueReference="9" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="exitAt" valueReference="10" causality="parameter" variability="fixed"><Real unit="s" start="1e300"/></ScalarVariable>
    <ScalarVariable name="chatty" valueReference="1" causality="parameter" variability="fixed"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="steps" valueReference="8" description="Calls of fmi2DoStep"><Real/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="2" dependencies=""/></Outputs>
    <InitialUnknowns><Unknown index="2" dependencies=""/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
