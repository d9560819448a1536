"""The R mirror: BTSinFLRM's functions and R's samplers under R's names."""
