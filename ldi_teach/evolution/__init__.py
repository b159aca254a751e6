"""`evolve`, its `Run`, and the compiled kernels behind them."""
