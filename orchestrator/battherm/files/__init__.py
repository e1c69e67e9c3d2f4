"""Reading text, writing files safely, and where the shipped files and the cache are."""
