package DartStandIns "Functions that the exporter lowers itself, and equations for the Standard Library's tables of these names"
  function derivativeOf "For der() of an expression, which Rumoca refuses"
    input Real u;
    output Real y;
  external "C" y = derivativeOf(u);
  end derivativeOf;

  function tableValue1D "Lowered by interpolation.py"
    input Real table[:, :];
    input Integer column;
    input Real u;
    input Integer smoothness;
    input Integer extrapolation;
    input Boolean ofTime;
    output Real y;
  external "C" y = tableValue1D(u);
  end tableValue1D;

  function tableValue2D "Lowered by interpolation.py"
    input Real table[:, :];
    input Real u1;
    input Real u2;
    input Integer smoothness;
    input Integer extrapolation;
    output Real y;
  external "C" y = tableValue2D(u1, u2);
  end tableValue2D;

  block CombiTable1Ds
    final parameter Real u_min = min(table[:, 1]);
    final parameter Real u_max = max(table[:, 1]);
  equation
    for i in 1:nout loop
      y[i] = DartStandIns.tableValue1D(table, columns[i], u, Integer(smoothness), Integer(extrapolation), false);
    end for;
  end CombiTable1Ds;

  block CombiTable1Dv
    final parameter Real u_min = min(table[:, 1]);
    final parameter Real u_max = max(table[:, 1]);
  equation
    for i in 1:n loop
      y[i] = DartStandIns.tableValue1D(table, columns[i], u[i], Integer(smoothness), Integer(extrapolation), false);
    end for;
  end CombiTable1Dv;

  block CombiTable2DBase
    final parameter Real u_min[2] = {min(table[2:end, 1]), min({table[1, j] for j in 2:size(table, 2)})};
    final parameter Real u_max[2] = {max(table[2:end, 1]), max({table[1, j] for j in 2:size(table, 2)})};
  end CombiTable2DBase;

  block CombiTable2Ds
  equation
    y = DartStandIns.tableValue2D(table, u1, u2, Integer(smoothness), Integer(extrapolation));
  end CombiTable2Ds;

  block CombiTable2Dv
  equation
    for i in 1:n loop
      y[i] = DartStandIns.tableValue2D(table, u1[i], u2[i], Integer(smoothness), Integer(extrapolation));
    end for;
  end CombiTable2Dv;

  block CombiTimeTable
    final parameter Real t_minScaled = min(table[:, 1]);
    final parameter Real t_maxScaled = max(table[:, 1]);
  equation
    for i in 1:nout loop
      y[i] = offset[min(i, size(offset, 1))] + (if time < startTime then 0 else DartStandIns.tableValue1D(
        table, columns[i], (time - shiftTime)/timeScale, Integer(smoothness), Integer(extrapolation), true));
    end for;
  end CombiTimeTable;

  block TimeTable "Linear, inside the table and beyond it"
  equation
    y = offset + (if time < startTime then 0 else DartStandIns.tableValue1D(table, 2, (time - shiftTime)/timeScale, 1, 2, true));
  end TimeTable;
end DartStandIns;
