"""One module a format, each with `detect(source)` and `read(source)`, listed in `detection`."""
