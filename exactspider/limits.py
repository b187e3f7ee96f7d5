"""Every size limit that a user of the engine can meet.

docs/performance.md has the measurements behind them.
"""

# What a spider or a number may be.
MAX_LEGS = 100_000
MAX_SPAN = 10**15
MAX_EXPONENT = 1000
MAX_DIGITS = 10_000

# The default number of configurations for each question; `max_configurations` replaces it.
EXACT_CONFIGURATIONS = 1_000_000
# For D and its digits, a spider's default is lowered to what the available memory holds.
BOUNDS_CONFIGURATIONS = 250_000_000
UNCOMPILED_CONFIGURATIONS = 25_000_000
NETWORK_BOUNDS_STATES = 6_000_000
BIASED_BOUNDS_CONFIGURATIONS = 3_000_000
COUNTED_CONFIGURATIONS = 20_000_000
GRAPH_CONFIGURATIONS = 200_000
MSD_CONFIGURATIONS = 120_000
OFFSET_CONFIGURATIONS = 50_000
DENSE_UNKNOWNS = 4_000
# The bits of a fraction times the hops, where symmetric rates have many digits: about an hour.
LONG_RATES_WORK = 10**12

# The inner solvers behind proven digits. Past these limits the next one is tried.
LU_WIDTH = 5_000
STIFF_SOLVER_HOPS = 6_000_000
# The sets of states that no fast hop leaves, and their number times the hops: about a minute.
WELLS = 300
WELL_WORK = 3 * 10**7
ELIMINATION_WORK = 10**8
ELIMINATION_BITS = 2**17
DENSE_FALLBACK_SECONDS = 600

# A text table may be this long with no row in it, and that much longer for each row and field.
PADDING_LINES, ROW_LINES = 1_000_000, 10
PADDING_CHARACTERS, ROW_CHARACTERS, FIELD_CHARACTERS = 2**25, 500, 50

# Networks: the rows of a file, and the bits of all rates or shifts over their common denominator.
NETWORK_FILE_HOPS = 5_000_000
NETWORK_BITS = 10**10

# A spider past these limits is advised a simulation, whose work is the legs times the span squared.
ADVISED_SIMULATION_LEGS = 1_000
ADVISED_SIMULATION_WORK = 2_000_000
# With memory, the hops that the simulator lists to estimate the long-time law.
ADVISED_TABLED_HOPS = 3_000_000

# Closed forms.
EUCLIDEAN_BIPED_SPAN = 10**8

# The mean squared displacement at finite times.
MSD_STEPS = 100_000
MSD_TIME = 10**100
MSD_DIGITS = 500
MSD_SOLVES = 3_000
# In multiplications of words, which take a few minutes.
MSD_SQUARING_WORK = 10**11
# The precision that a tiny value may need: for one state, and for all together.
MSD_BITS = 2**17
MSD_BITS_IN_ALL = 10**9

# Visited sites. The work is in hops followed, about 10^9 a second; `max_work` replaces it.
VISITED_CONFIGURATIONS = 200_000
VISITED_WORK = 3 * 10**11
VISITED_HOPS = 150_000_000
VISITED_TICKS = 10**7
VISITED_DIGITS = 15
# The states of the largest torus behind B; `max_states` replaces it.
VISITED_LAW_STATES = 2_000_000
VISITED_LAW_DIGITS = 12

# Unbinding. The work is in word operations, roughly, and takes about a minute.
UNBINDING_LEGS_TIMES_ORDER = 2_000
RESULT_BITS = 10_000_000
SURVIVAL_WORK = 4 * 10**9
SURVIVAL_EXPONENT = 200_000

# Exit times and unbinding on the lattice; `max_states` replaces the states and lifts the work,
# which is the bits of a fraction times the hops.
PASSAGE_EXACT_STATES = 25_000
PASSAGE_EXACT_WORK = 10**10
PASSAGE_BOUNDS_STATES = 2_000_000
# Where rounding was found in a network's shifts, and the user has not said what to do with it.
PASSAGE_ROUNDED_STATES = 100_000

# Memory; `max_states` replaces the numbers of states.
MEMORY_HOPS = 1000
MEMORY_STATES = 2_000_000
VISIT_STATES = 1_000_000
VISIT_WORK_PER_STATE = 100
VISIT_START_WIDTH = 10_000
MEMORY_LAW_DIGITS = 12
MEMORY_CURVE_R = 10**20
# For <x²> and the visited sites; `max_configurations` replaces it.
MEMORY_CURVE_STATES = 1_000_000

# A picture of all configurations: their number, and the sites drawn under them.
GALLERY_CONFIGURATIONS, GALLERY_SITES = 500, 50_000

# Formulas. The work takes up to about ten seconds, and `max_work` replaces it.
FORMULA_WORK = 8 * 10**9
FORMULA_HOPS = 10_000
FORMULA_SYMBOLS = 100
# Python prints no integer of more than 4,300 digits.
FORMULA_DIGITS = 4_000
# A rate as text. Its size counts its digits and names, once for each power that they are raised to.
EXPRESSION_CHARACTERS = 1_000
EXPRESSION_DEPTH = 20
EXPRESSION_SIZE = 3_000
EXPRESSION_ROOT_SIZE = 400

# Tables.
TABLE_CELLS = 10_000
# The largest shipped row that `data check` recomputes by default, which takes about a minute.
CHECKED_CONFIGURATIONS = 25_000_000
HUGE_SQUARED_SPANS = 1_000
MAX_JOBS = 256
