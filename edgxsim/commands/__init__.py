"""One module for each command of `edgxsim`, holding a function of the same name."""
