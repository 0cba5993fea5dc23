"""The formats that describe a graph in a syntax of their own."""
