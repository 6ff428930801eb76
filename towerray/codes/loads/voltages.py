from towerray.codes.loads.air_gaps import air_gaps as air_gaps
