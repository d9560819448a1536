"""The mathematics, in principal-component scores. Arrays in, arrays out.

Symbols in comments are those of docs/method.md.
"""
