from towerray.codes.loads.registry import with_figures_read as with_figures_read
