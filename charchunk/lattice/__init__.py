"""Decoders over a first-order tag lattice: arrays in, arrays out."""
