"""Linear analysis of pin-jointed structures, and its sensitivities."""
