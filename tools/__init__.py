"""Set-up, model builds and benchmarks. Not part of the installed package."""
