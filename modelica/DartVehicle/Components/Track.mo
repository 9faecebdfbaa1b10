within DartVehicle.Components;
model Track "The ground: a side profile, the same at every y, rolled about the x axis by its bank"
  parameter Integer rows "Rows in use";
  parameter Units.Length x[:] "Where each segment starts";
  parameter Units.Length z[:] "Height at each start";
  parameter Units.Angle slope[:] "Slope at each start, positive uphill";
  parameter Units.Curvature curvature[:] "Positive in a hollow";
  parameter Units.Angle bank "Positive with the right side low";
  parameter Units.Ratio staticFriction "Tyre friction at the onset of sliding";
  parameter Units.Ratio slidingFriction "Tyre friction when sliding fast";

  final parameter Real up[3] = {0, -sin(bank), cos(bank)} "The track's vertical, in world axes";
  final parameter Units.Length borders[size(x, 1) - 1] =
    {if i < rows then (x[i] + x[i + 1])/2 else 1e30 for i in 1:size(x, 1) - 1}
    "Where the nearest joint changes; unused rows are never nearest";
  final parameter Real joints[size(x, 1), 9] = Functions.trackJoints(x, z, slope, curvature);
equation
  for i in 2:size(x, 1) loop
    assert(i > rows or x[i] > x[i - 1], "trackX must rise from row to row");
    assert(i > rows or joints[i, 3] > 0, "trackCurvature turns a segment past the vertical before the next row");
  end for;
  // Not curvature[rows]: OpenModelica freezes a parameter that is used as a subscript.
  for i in 1:size(x, 1) loop
    assert(i <> rows or abs(curvature[i]) <= 0, "trackCurvature must be 0 in the last row, which has no end");
  end for;
  annotation (
    defaultComponentName="track",
    defaultComponentPrefixes="inner",
    Icon(graphics={
      Polygon(points={{-100,-60},{-60,-50},{20,20},{20,-60},{100,-60},{100,-100},{-100,-100}}, fillColor={153,153,153}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}),
    Documentation(info="<html>
<p>Each row starts a straight or circular segment that runs to the next row's x. If it ends at another height than
the next one starts, a vertical edge joins them. Straight lines continue the track at both ends.</p>
</html>"));
end Track;
