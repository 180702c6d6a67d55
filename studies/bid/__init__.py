"""`bid`: what a lot is worth to a plant, which is the optimum with it less the optimum without."""
