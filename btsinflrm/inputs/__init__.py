"""Input checks that the two fronts share. Each error names the argument and the cure."""
