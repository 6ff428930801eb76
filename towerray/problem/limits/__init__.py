"""Limits that belong to no one member: on geometry, on the response and on sections."""
