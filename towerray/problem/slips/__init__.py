"""Figures that are likely typing slips."""
