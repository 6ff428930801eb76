"""Load cases, with wind and ice on the steel."""
