within DartVehicle;
package Interfaces "Connectors, parameters, and what each replaceable part must provide"
end Interfaces;
