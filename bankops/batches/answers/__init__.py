"""From a returned file to an outcome on each row."""
