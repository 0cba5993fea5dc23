"""The edge, list and tree programs of the processor array."""
