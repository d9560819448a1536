"""Named responses, such as fat and water, of which each has a fit of its own.

Such a model is a tuple of `FittedModel`, and each is exactly what its response would get alone.
A question goes to every fit, and the answers are joined. The functions here also take a tuple of
one fit, and then give that fit's own answer.
"""
