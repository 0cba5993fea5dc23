"""What the cores do: area and clock from place and route, and cycles from simulation."""
