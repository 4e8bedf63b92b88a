<?xml version="1.0" encoding="UTF-8"?>
<!-- A ship's cooling plant and its power supply. ship.py puts this file beside the FMUs, and derives the SSP archive from it. -->
<OspSystemStructure xmlns="http://opensimulationplatform.com/MSMI/OSPSystemStructure" version="0.1">
  <StartTime>0</StartTime>
  <EndTime>1800</EndTime>
  <BaseStepSize>0.5</BaseStepSize>
  <Algorithm>fixedStep</Algorithm>
  <Simulators>
    <Simulator name="voyage" source="Voyage.fmu"/>
    <Simulator name="generator" source="Generator.fmu"/>
    <Simulator name="bus" source="Bus.fmu"/>
    <Simulator name="header" source="Header.fmu"/>
    <Simulator name="hotel" source="HotelLoad.fmu"/>
    <Simulator name="radar" source="RadarLoad.fmu"/>
    <Simulator name="chiller1" source="MarineChiller.fmu">
      <InitialValues>
        <InitialValue variable="externalLoop">
          <Boolean value="true"/>
        </InitialValue>
      </InitialValues>
    </Simulator>
    <Simulator name="chiller2" source="MarineChiller.fmu">
      <InitialValues>
        <InitialValue variable="externalLoop">
          <Boolean value="true"/>
        </InitialValue>
      </InitialValues>
    </Simulator>
  </Simulators>
  <Connections>
    <!-- Chilled water: each group is a temperature and a mass flow. -->
    <VariableGroupConnection>
      <VariableGroup simulator="header" name="chiller[1].chilledWaterOut"/>
      <VariableGroup simulator="chiller1" name="chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="chiller1" name="chilledWaterOut"/>
      <VariableGroup simulator="header" name="chiller[1].chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="header" name="chiller[2].chilledWaterOut"/>
      <VariableGroup simulator="chiller2" name="chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="chiller2" name="chilledWaterOut"/>
      <VariableGroup simulator="header" name="chiller[2].chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="header" name="load[1].chilledWaterOut"/>
      <VariableGroup simulator="hotel" name="chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="hotel" name="chilledWaterOut"/>
      <VariableGroup simulator="header" name="load[1].chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="header" name="load[2].chilledWaterOut"/>
      <VariableGroup simulator="radar" name="chilledWaterIn"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="radar" name="chilledWaterOut"/>
      <VariableGroup simulator="header" name="load[2].chilledWaterIn"/>
    </VariableGroupConnection>

    <!-- Electricity: each group is a frequency one way and a power the other. The feeders close in this order. -->
    <VariableGroupConnection>
      <VariableGroup simulator="generator" name="electric"/>
      <VariableGroup simulator="bus" name="electric"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="bus" name="feeder[1].electric"/>
      <VariableGroup simulator="header" name="electric"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="bus" name="feeder[2].electric"/>
      <VariableGroup simulator="chiller2" name="electric"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="bus" name="feeder[3].electric"/>
      <VariableGroup simulator="chiller1" name="electric"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="bus" name="feeder[4].electric"/>
      <VariableGroup simulator="hotel" name="electric"/>
    </VariableGroupConnection>
    <VariableGroupConnection>
      <VariableGroup simulator="bus" name="feeder[5].electric"/>
      <VariableGroup simulator="radar" name="electric"/>
    </VariableGroupConnection>

    <!-- The sea. -->
    <VariableConnection>
      <Variable simulator="voyage" name="Tsea"/>
      <Variable simulator="chiller1" name="Tsea"/>
    </VariableConnection>
    <VariableConnection>
      <Variable simulator="voyage" name="Tsea"/>
      <Variable simulator="chiller2" name="Tsea"/>
    </VariableConnection>
    <VariableConnection>
      <Variable simulator="voyage" name="Tsea"/>
      <Variable simulator="hotel" name="Tsea"/>
    </VariableConnection>

    <!-- The trip stops the first chiller and its pump. -->
    <VariableConnection>
      <Variable simulator="voyage" name="chillerOn"/>
      <Variable simulator="chiller1" name="on"/>
    </VariableConnection>
    <VariableConnection>
      <Variable simulator="voyage" name="chillerOn"/>
      <Variable simulator="header" name="chiller[1].on"/>
    </VariableConnection>

    <!-- The blackout. -->
    <VariableConnection>
      <Variable simulator="voyage" name="generatorOn"/>
      <Variable simulator="generator" name="on"/>
    </VariableConnection>
  </Connections>
</OspSystemStructure>
