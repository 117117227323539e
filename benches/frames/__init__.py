"""Times rows on their way into a pandas frame. docs/python.md describes it."""
