"""A model as C on the processor's vectors: several instances at once, one to each lane of a vector."""
