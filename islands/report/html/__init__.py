"""A plan as a web page, which the board shows too."""
