"""From an error model to a decoder's tables and parameters."""
