"""Models, which turn tokens into potentials on a lattice, and the file that holds them."""
