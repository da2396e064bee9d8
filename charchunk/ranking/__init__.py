"""From scored chunks to a list: calibration, cut-offs and order."""
