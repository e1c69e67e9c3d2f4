"""Values, their units, and estimates with their source and uncertainty."""
