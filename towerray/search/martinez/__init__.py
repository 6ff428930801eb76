"""The method of Martínez et al. 2014, section 5. See docs/search.md."""
