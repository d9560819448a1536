"""Looking for a sentence in a printed report."""


def text_of(outcome):
    """The report on one line, so that wrapping cannot break a sentence."""
    return " ".join(str(outcome).split())
