"""The original's recorded outputs, and the script that records them."""
