"""G-code, read into moves."""
