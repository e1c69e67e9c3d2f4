"""From a folder of raw files to a scenario: sorts the files, and chooses the model by cross-validation."""
