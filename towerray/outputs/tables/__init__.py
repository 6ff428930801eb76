"""The tables of a design, which every medium prints."""
