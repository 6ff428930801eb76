"""The live view of a problem in the browser, and the pictures that notebooks show."""
