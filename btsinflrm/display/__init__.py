"""Plots and HTML pages. They are made from tables and know no model, so all fronts can use them."""
