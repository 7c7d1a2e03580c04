import os

# An internal error must fail a test, and not pass for an honest "undecided".
os.environ["LEMMATA_STRICT"] = "1"
