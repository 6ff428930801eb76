"""One reader for each foreign format. Each makes a problem file."""
