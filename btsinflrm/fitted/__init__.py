"""The fitted model behind the estimators, free of scikit-learn's protocol.

`training` turns observations into a training set, and `model` fits it. `new_curves` prepares curves
for that model, and `intervals`, `comparisons`, `unusual`, `significance` and `held_out` answer
questions with it. `summary`, `report` and `storage` describe and keep it.
"""
