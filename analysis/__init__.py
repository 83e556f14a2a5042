"""Why a model does what it does: derived from its equations alone, with no code for any model."""

import released  # noqa: F401 (keeps the released import paths working)
