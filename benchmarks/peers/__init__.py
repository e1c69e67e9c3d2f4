"""Scripts for the peers' own environment: `python -m peers.<script> ANSWER.json`, from `benchmarks/`."""
