"""From a table or a tree of named arrays to curves, whatever the format.

There are three layouts, and each gives a `Parts`:

- `wide`: a table with a curve in each row or in each column;
- `long`: a table with a row for each curve and point;
- `matrices`: a matrix of curves, with vectors beside it.

`joining` adds the responses of a second file to the parts, and `assembly` builds the `CurveData`.
"""
