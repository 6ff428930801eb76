from towerray.codes.loads.registry import line_geometry as line_geometry
