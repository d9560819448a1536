"""Three or more classes, from a two-class fit for each pair of them.

`pairs` fits one pair, and `coupling` turns the log odds of all pairs into probabilities. `model` is
the record of the whole, which `fitting` makes. Two classes are the case of a single pair, and get
their prediction sets from here too.
"""
