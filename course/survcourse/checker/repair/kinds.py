"""The kinds of slip that an edit can mend, from the likeliest to the least.

Where several edits would do, the earliest kind is the one reported. Those that change only a
type come first, because arithmetic can change a type by accident, and would then be blamed.
"""

from __future__ import annotations

from enum import Enum


class Kind(Enum):
    """``does`` completes "a function that ...", and ``why`` says what to look at."""

    ALIAS = (
        "changes an array that it is still reading from",
        "This gives the same array a second name. It does not make a copy.",
    )
    SHARED = (
        "uses one list under two names",
        "This makes one list and refers to it several times, so a change to one changes all.",
    )
    USED_UP = (
        "goes through the same rows twice, after using them up",
        "This hands out its items only once, so a second pass finds nothing. A list keeps them.",
    )
    TUPLE = (
        "takes a tuple of arrays for an array",
        "With one argument this returns a tuple, which holds the array of positions.",
    )
    JOIN = (
        "adds to every entry where it should add an entry",
        "+ joins two lists, but on an array it adds entry by entry.",
    )
    OBJECT = (
        "uses a whole result in place of its number",
        "This is an object with several fields, of which you need one.",
    )
    BY_FREQUENCY = (
        "takes counts to be in the order of their values",
        "This lists the most frequent value first, so it does not line up with sorted values.",
    )
    LIST = (
        "treats something else as a NumPy array",
        "This is a list or a pandas object. Its operators, indices and methods do not all work as "
        "an array's do.",
    )
    INTEGERS = (
        "stores fractions in an array of integers",
        "This array holds integers, so it cannot hold a fraction that is put into it.",
    )
    WHOLE = (
        "works in integers where it needs floats",
        "This leads to integers, so a large product overflows, or a fraction is lost.",
    )
    BOOLEANS = (
        "does arithmetic that stays True or False",
        "This holds True and False. With others of its kind, + and @ give True or False again, "
        "and not a count.",
    )
    SHAPE = (
        "uses a column where it needs a flat array",
        "This has two axes, so beside a flat array it makes a whole table. Print its shape.",
    )
    KEYED = (
        "keeps only one of the rows that share a value",
        "A dictionary has one entry for each key, so a later row replaces an earlier one.",
    )
    CARET = ("uses ^ for a power", "In Python ^ is a bitwise operator. A power is written **.")
    ARRAY_LOGIC = (
        "uses `and`, `or` or a chain of comparisons on arrays",
        "Those take one True or False at a time. Arrays need & and |, with each comparison in "
        "brackets.",
    )
    PRECEDENCE = (
        "leaves comparisons without brackets beside & or |",
        "Python works out & and | before any comparison, so each comparison needs brackets.",
    )
    IDENTITY = (
        "compares values with `is`",
        "`is` asks whether two things are one object, and a NumPy 1 is not the object True.",
    )
    NOT_CALLED = ("names a method without calling it", "Without brackets, a method is not run.")
    DISCARDED = (
        "throws a result away",
        "This makes a new value and changes nothing, and the value is neither kept nor returned.",
    )
    COMPARES = (
        "compares where it should assign",
        "== only asks whether two values are equal, and changes nothing.",
    )
    EXCHANGE = (
        "loses a value while exchanging two",
        "This overwrites a value that the next line still needs.",
    )
    MASK = (
        "takes 0s and 1s to be False and True",
        "These are the integers 0 and 1. As an index they pick rows 0 and 1, and ~ turns them "
        "into -1 and -2.",
    )
    NOTEBOOK = (
        "uses a name from outside itself",
        "This name is not an argument, and is not set in the function, so Python looks for it "
        "in the notebook.",
    )
    WRAPS = (
        "lets the last entry come round to the front",
        "This moves the last entry to the first place. Ask what belongs there.",
    )
    UNPAIRED = (
        "filters or sorts one array and not those that go with it",
        "After this, the same position in the other arrays belongs to a different row.",
    )
    POSITIONS = (
        "loops over positions where it needs the values",
        "This counts 0, 1, 2 and so on, which need not be the values in the data.",
    )
    POSITION = (
        "uses a position where it needs the value at that position",
        "This counts 0, 1, 2 and so on. The entry that it points to may be another number.",
    )
    ROUNDS = (
        "rounds a value that it needs in full",
        "This loses the fraction, which matters here.",
    )
    # Before any other change to a comparison, which may work only by making it always true.
    NEEDLESS = ("has a condition that does not belong", "Ask why this should matter here at all.")
    BOUNDARY = (
        "puts an equal value on the wrong side of a comparison",
        "Think about what should happen here when the two sides are exactly equal.",
    )
    OVERWRITES = (
        "overwrites a running total or product",
        "Each pass of the loop replaces this value, so the earlier passes are lost.",
    )
    EARLY_RETURN = (
        "returns from inside a loop too early",
        "A return ends the function at once, so the loop never reaches the later rows.",
    )
    INDENTATION = (
        "has a statement in the wrong block",
        "This runs too often or too seldom. Check which loop or `if` it should be inside.",
    )
    START = (
        "starts a running total or product from the wrong value",
        "What should this be before any row has been taken in?",
    )
    STALE = (
        "never updates a running value",
        "This is set before the loop and read in it, but keeps its first value on every pass.",
    )
    RESET = (
        "sets a running value up in the wrong place",
        "Ask whether this should start afresh on each pass of the loop, or once before it.",
    )
    UNSTOPPED = (
        "goes on after it has found what it looks for",
        "A later pass of the loop can meet this condition too, and replace the first result.",
    )
    BRACKETS = (
        "groups a calculation wrongly",
        "Python combines these pieces in another way than the formula does. Check the brackets, "
        "and the operators beside them.",
    )
    LENGTH = (
        "takes a length for a count",
        "`len` counts every entry, whether it is True or False.",
    )
    SIZE = (
        "takes the size of a table for its number of rows",
        "`size` counts every entry of a table: its rows times its columns.",
    )
    DIRECTION = ("makes the wrong comparison", "This comparison picks out the wrong values.")
    LOGIC = ("joins two conditions wrongly", "Must both conditions hold, or is one enough?")
    OPERATOR = ("uses the wrong operator", "Compare each operator here with the formula.")
    GROUPING = (
        "groups several parts of a calculation wrongly",
        "Work through this as Python does, powers first and then * and /. Check the brackets.",
    )
    MINUS = ("has a minus sign too many", "Follow the sign of this, and of each part of it.")
    WHICH = (
        "picks out the wrong entry",
        "Check which entry this number picks out. The first is at 0, and the last at -1.",
    )
    SWAPPED = ("has two things in the wrong order", "Something here is in the wrong order.")
    NESTING = (
        "applies two functions in the wrong order",
        "It matters which of these two is applied first.",
    )
    AXIS = (
        "works along the wrong axis",
        "Check which way this runs through the table, and whether its result then lines up with "
        "the rows or with the columns.",
    )
    ARGUMENT = (
        "leaves out or mistakes an argument of a call",
        "This call needs to be told something more, or something else. Look at its options.",
    )
    FUNCTION = ("calls the wrong function", "This is not the function that the step needs.")
    OFF_BY_ONE = (
        "is off by one",
        "This index, bound or count is one too many or one too few. Try the first and last by "
        "hand.",
    )
    OUT_OF_STEP = (
        "takes values that are one row out of step",
        "Each row gets what belongs to its neighbour. Ask whether it needs the value before its "
        "own row is taken in, or after.",
    )
    ENTRY = ("takes one entry where it needs several", "Without a colon, this is a single entry.")
    FIXED = (
        "has a fixed number where an argument should decide",
        "This number suits one example. In general it depends on the arguments.",
    )
    VARIABLE = ("uses the wrong variable", "Another quantity belongs here.")
    CASES = (
        "has conditions that pick out the wrong cases",
        "Say in words which cases each comparison here should pick out, and compare.",
    )
    FALLBACK = (
        "gives the wrong value when there is nothing to find",
        "This is the value for when no row qualifies. Check what the exercise asks for then.",
    )
    CONSTANT = ("has a wrong constant", "Check this number.")
    BRANCH = (
        "runs two branches where only one should run",
        "This is tested even when the `if` above it was true.",
    )
    ONCE = (
        "takes a step once where it may need several",
        "After this block has run, its condition may still be true.",
    )
    ORDER = (
        "does two steps in the wrong order",
        "This and the next statement affect each other, so it matters which comes first.",
    )
    FLOW = (
        "skips rows or steps that it needs",
        "Follow which statements run after this one, and which are passed over.",
    )
    UNSORTED = ("relies on an order that the data do not have", "These values come in no order.")
    REPEATS = (
        "takes a tied value more than once",
        "A value can occur here several times, but should be used only once.",
    )
    UNDEFINED = (
        "lets an undefined term into the result",
        "On some data a value here is nan, as 0/0, 0 times an infinity and a missing entry are. "
        "It should add nothing.",
    )
    UNCLIPPED = (
        "lets a value leave its range",
        "This value can go beyond what is possible, and must be held at the limit.",
    )
    POWER = (
        "has a power or a root too many or too few",
        "Check the power of this quantity. A variance, for example, is a squared standard error.",
    )
    COMPLEMENT = (
        "uses the opposite of what is needed",
        "This is the opposite or the complement of what the step needs.",
    )
    SIGN = ("has a wrong sign", "Work out whether this is positive or negative, and should be.")
    SCALE = (
        "is on the wrong scale",
        "A logarithm or an exponential of this whole quantity is missing, or should not be there.",
    )
    TOTAL = (
        "does not combine its terms",
        "These are the separate terms, and the step needs them combined.",
    )
    RUNNING = (
        "uses single terms where it needs a running total or product",
        "Each entry here is for one row. A later step needs it for all the rows up to that one.",
    )
    EXTRA = ("has a piece too many", "Part of this does not belong. Justify each piece of it.")
    CONDITION = (
        "leaves out a condition",
        "One more condition decides which rows count here. Say in words which they should be.",
    )
    SELECTION = ("uses rows that it should leave out", "Only some of these rows belong here.")
    FACTOR = (
        "leaves out a factor or a divisor",
        "One more factor or divisor belongs here.",
    )
    TERM = ("leaves out a term", "Something more should be added or subtracted here.")
    # No edit has these kinds. They are all that is said of one that bypasses some of the code.
    SPECIAL_CASE = (
        "goes wrong in one branch",
        "Without this branch it is right. Either its condition lets in the wrong cases, or what "
        "it does with them is wrong, or it is not needed.",
    )
    VALUE = (
        "uses a value that is not the one needed",
        "This does not give what the step needs. Either it is the wrong thing to use, or it is "
        "worked out wrongly.",
    )

    def __init__(self, does: str, why: str) -> None:
        self.does, self.why = does, why
        self.rank = len(type(self)._member_names_)


# An edit of one of these kinds hardly ever works except by mending that very slip.
SURE = {kind for kind in Kind if kind.rank <= Kind.RESET.rank} | {Kind.LENGTH, Kind.AXIS}
SURE -= {Kind.NEEDLESS}
# These are misreadings of Python itself, so no other line need be considered.
OF_PYTHON = {kind for kind in SURE if kind.rank <= Kind.WRAPS.rank} | {Kind.LENGTH}
# With algebra's help, an edit of one of these kinds can often make up for some other slip.
DOUBTFUL = {
    *(Kind.GROUPING, Kind.SWAPPED, Kind.FUNCTION, Kind.OUT_OF_STEP, Kind.VARIABLE, Kind.CONSTANT),
    *(Kind.COMPLEMENT, Kind.SIGN, Kind.SCALE, Kind.FACTOR, Kind.TERM, Kind.CASES),
    Kind.CONDITION,
}
# These can spoil any result, and so can even make one right by luck.
MISUSES = SURE - {Kind.BOUNDARY}
# These may be named as one slip of two. The others can hide a slip by making another.
STEADY = SURE | {
    *(Kind.BRACKETS, Kind.LOGIC, Kind.MINUS, Kind.SWAPPED, Kind.OFF_BY_ONE, Kind.BRANCH),
    *(Kind.OUT_OF_STEP, Kind.WHICH),
    *(Kind.FLOW, Kind.UNSORTED, Kind.UNDEFINED, Kind.UNCLIPPED, Kind.POWER, Kind.SCALE),
}
# An edit of one of these kinds can be made where a value is made, or undone where it is used.
TWO_SIDED = (DOUBTFUL - {Kind.FUNCTION, Kind.GROUPING}) | {
    *(Kind.EXTRA, Kind.NEEDLESS, Kind.SELECTION, Kind.DIRECTION, Kind.OFF_BY_ONE, Kind.OPERATOR),
    *(Kind.MINUS, Kind.POWER, Kind.TOTAL, Kind.RUNNING, Kind.SPECIAL_CASE, Kind.WHICH),
}
