"""Units, text and atomic files, which every layer uses."""
