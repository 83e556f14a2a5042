"""Models as data: their types, the parser of model text, and the catalogue."""
