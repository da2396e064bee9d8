"""One module a format, listed in `writing`."""
