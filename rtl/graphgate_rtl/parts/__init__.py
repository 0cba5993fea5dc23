"""What cores are built of."""
