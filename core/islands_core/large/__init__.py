"""The search of a plan that is too large to hold on every island: it is cut into pieces, anew in each round."""
