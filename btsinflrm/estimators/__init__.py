"""`CurveRegressor` and `CurveClassifier`: scikit-learn's protocol around the fitted model."""
