"""What a design costs, and what it weighs with its bolts, plates and zinc."""
