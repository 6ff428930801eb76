"""A choice of panels, or of groups to leave out, and the problem that it makes."""
