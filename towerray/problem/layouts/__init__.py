"""A choice of panels, or of groups to leave out, and the specification that it makes."""
