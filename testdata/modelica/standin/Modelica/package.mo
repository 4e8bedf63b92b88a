within;
package Modelica "A stand-in for what the tests use of the Modelica Standard Library, under the same names"
  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
      connector IntegerInput = input Integer;
      connector IntegerOutput = output Integer;
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
    end Interfaces;

    package Types
      type SimpleController = enumeration(PI);
    end Types;

    package Sources
      block Step
        parameter Real height = 1, offset = 0, startTime = 0;
        Interfaces.RealOutput y = if time < startTime then offset else offset + height;
      end Step;

      block IntegerStep
        parameter Integer height = 1, offset = 0;
        parameter Real startTime = 0;
        Interfaces.IntegerOutput y = if time < startTime then offset else offset + height;
      end IntegerStep;

      block BooleanStep
        parameter Real startTime = 0;
        parameter Boolean startValue = false;
        Interfaces.BooleanOutput y = (time >= startTime) <> startValue;
      end BooleanStep;
    end Sources;

    package Continuous
      block LimPID "Only PI, with a limited output that the integral tracks"
        parameter Types.SimpleController controllerType;
        parameter Real k, Ti, yMax, yMin, Ni = 0.9;
        Interfaces.RealInput u_s, u_m;
        Interfaces.RealOutput y;
      protected
        Real integral(start=0, fixed=true);
        Real wanted = k*(u_s - u_m + integral);
      equation
        y = if wanted > yMax then yMax elseif wanted < yMin then yMin else wanted;
        Ti*der(integral) = u_s - u_m + (y - wanted)/(k*Ni);
      end LimPID;
    end Continuous;
  end Blocks;
  annotation(version="4.0.0");
end Modelica;
