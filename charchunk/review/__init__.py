"""The review page: a database of candidates and decisions, a local server, and exports."""
