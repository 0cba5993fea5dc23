"""What needs the FPGA tools: builds, reports and sweeps."""
