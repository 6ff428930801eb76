"""The `towerray` command. It installs as `towerray.cli`."""
