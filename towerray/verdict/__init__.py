"""A design becomes a `Check`: every rule and limit, on every tower that it stands for."""
