"""What the terminal shows: results on standard output, and progress on standard error."""
