"""Verilator, Icarus and Amaranth's simulator, and the drivers that play scenarios on them."""
