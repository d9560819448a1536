"""Testing a fitted model on data that it has not seen.

`testing` makes the record of `record`. It pairs curves with measurements (`pairing`), finds those
that repeat training curves (`repeats`), computes the metrics (`measurements` and `classes`, by
`resampling`), tests whether the model holds (`checks`, against its `expectations`), and says so
(`wording`). The record names its model by a `fingerprint`.
"""
