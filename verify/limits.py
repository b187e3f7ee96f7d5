"""Every size limit that a user of `verify` can meet."""

# Any whole number that is passed in, such as a seed.
MAX_COUNT = 10**100

# Positions and rates are floating-point numbers here.
START_COORDINATE = 10**12
CHECKED_RATE = 1e100

# The data of one check.
MAX_ROWS = 20_000_000
MAX_VALUES = 100_000_000
PIPED_ARCHIVE_BYTES = 2**30
MAX_FILES = 200_000
WORKBOOK_BYTES = 300_000_000
EMPTY_SHEET_ROWS = 100_000
COLUMN_BYTES = 2**29
# An .npz file may hold so many numbers, and so many more for each of its bytes.
PACKED_VALUES, VALUES_PER_BYTE = 2_000_000, 30
LOG_LEGS = 100
LOG_LEGS_TIMES_ROWS = 200_000_000
UNBINDING_MEAN = 1e90

# The part of larger data that the tests of dependence use: a log's rows, those rows times the legs
# times the directions, and the steps between recorded positions.
DEPENDENCE_ROWS = 300_000
DEPENDENCE_CHOICES = 20_000_000
DEPENDENCE_STEPS = 2_000_000

# Predictions in floating point. Past these a check or a mistake is left out, and the report says
# so. The work is in multiplications, and takes about a second.
LISTED_STARTS = 5_000
PREDICTED_STATES = 30_000
PREDICTION_TRIES = 20_000
PREDICTION_WORK = 400_000_000
VISITED_WORK = 10**10

# A simulated reference: hop attempts of a tripod (about two minutes), and walkers times times.
REFERENCE_WORK = 3 * 10**9
REFERENCE_VALUES = 10**7
# A log has better tests than those of its positions, so its reference gets under a second.
LOG_REFERENCE_WORK = 5 * 10**6

# The simulator. With fewer walkers, the scatter between them is a poor measure of the error.
MIN_WALKERS = 100
ESTIMATE_WALKERS = 10**7
SIMULATED_LEGS = 1000
SIMULATED_HOP = 10**6
ATTEMPTS = 10**13
# For `simulate --diffusion`. One walker's attempts come in turn, some 20,000 a second at best.
WALKER_ATTEMPTS = 3 * 10**7
EQUILIBRIUM_STATES = 50_000
DRAWS_PER_UNIFORM_START = 10_000
WALK_HOPS = 100_000
UNBINDING_EVENTS = 10**11
DEFAULT_MEMORY_GB = 2
# For `estimate_memory_law`: its table's states times legs times hops, of about 100 bytes each;
# the most that r or 1/r may be; and the hops of one walker.
TABLED_HOPS = 3_000_000
TABLED_R = 10**6
WALKER_HOPS = 10**8

GAUSS_SQUARED_RADIUS = 10**18
