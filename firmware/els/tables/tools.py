"""The tools that a board knows, and the figures of the file in which it keeps their offsets."""

TOOLS_PATH, TOOLS_MAGIC, TOOLS_FORMAT = "tools.els", b"ETOL", 1
MOST_TOOLS, MOST_OFFSET_MM, MOST_TRIM_MM = 99, 1000, 5

# A tool's flags.
TOUCHED_Z, TOUCHED_X, REAR = 1, 2, 4
TOUCHED = TOUCHED_Z | TOUCHED_X

# As a job numbers them; each with its word for the panel.
KIND_WORDS = {
    "none": "",
    "turn": "turn",
    "bore": "borE",
    "thread": "thrEAd",
    "inside-thread": "In thrEd",
    "groove": "SLot",
    "part": "PArt oFF",
}
TOOL_KINDS = tuple(KIND_WORDS)
