within DartVehicle.Functions;
function padded "A table whose unused rows repeat the last that is used"
  input Real values[:];
  input Integer used;
  output Real result[size(values, 1)];
algorithm
  // No subscript depends on used: OpenModelica would freeze such a parameter.
  result := values;
  for i in 2:size(values, 1) loop
    result[i] := if i <= used then values[i] else result[i - 1];
  end for;
end padded;
