"""Documents, and their tokens and sentences as arrays."""
