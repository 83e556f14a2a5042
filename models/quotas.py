"""The limits on what one request may ask for; docs/api.md explains them."""

MAX_STEPS = 100_000
MAX_TOTAL_STEPS = 10_000_000  # steps times sub-steps
MAX_STATES = 300
MAX_TEXT_CHARACTERS = 200_000
MAX_WRITTEN_OUT = 600_000  # characters, once arrays, groups and sums are
MAX_NESTING = 50
MAX_NODES = 100_000
MAX_JACOBIAN_NODES = 40_000  # about a second to differentiate, and 50 ms a Newton step
MAX_CLASSES = 200
MAX_TABLE_CELLS = 6_000_000  # fifty states at the most steps, and nine more columns
MAX_SWEEP_POINTS = 250_000
MAX_UPLOAD_BYTES = 5 * 2**20
MAX_DATA_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5000
MAX_SHEET_CELLS = 25_000_000  # in the rectangle round a sheet's cells
MAX_FIT_ROWS = 50_000
MAX_CHANCE_CELLS = 20_000_000  # runs × times × columns
MAX_EVENTS = 500  # in a model's text
MAX_FIRINGS = 200_000  # of all its events, in one run
MAX_INTERVENTIONS = 20
MAX_SECONDS = 10.0

# A bracket adds at most four levels to a tree, and every pass over a tree is recursive.
MAX_TREE_DEPTH = 4 * MAX_NESTING + 10
