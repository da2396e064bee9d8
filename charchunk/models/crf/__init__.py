"""The default model: a first-order CRF whose potentials come from a small network."""
