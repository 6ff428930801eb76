"""A line whose tower is small enough for a search to take a few seconds."""


def small_line(**line):
    usual = {
        "code": "iec60826",
        "voltage_kv": 33,
        "support": "strain",
        "deviation": 10,
        "spans": [100, 100],
        "wind_speed": 25,
        "conductor": "ACSR Dog",
        "earth_wire": "GSW 7/3.15",
    }
    return {
        "name": "small line",
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S355"},
        "rules": "en1993",
        "catalog": "angles-european",
        "line": usual | line,
    }
