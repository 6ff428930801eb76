"""Many seeds of one problem: what to run, the folder that holds it, and what it shows."""
