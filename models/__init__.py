"""Models as data: their types, the parser of model text, and the catalogue."""

import released  # noqa: F401 (keeps the released import paths working)
