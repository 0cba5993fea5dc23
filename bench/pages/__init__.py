"""The pages and pictures that are written from the stored results."""
