"""`islands bench` and `islands fetch`: measuring solvers on the whole machine."""
