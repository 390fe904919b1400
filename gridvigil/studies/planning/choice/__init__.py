"""How a plan chooses its work: the candidates, which may be funded, and the best set of them."""
