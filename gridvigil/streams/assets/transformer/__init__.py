"""What the descriptors of transformers and reactors are made of."""
