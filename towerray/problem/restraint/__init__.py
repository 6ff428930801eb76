"""How each member and joint is held against buckling."""
