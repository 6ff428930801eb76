"""The compiled analysis and checks of one design, as every method calls them."""
