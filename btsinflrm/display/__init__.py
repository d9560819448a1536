"""Pictures of tables. They know no model, so every front can draw its own results."""
