"""The tree constraint inside general solvers: SCIP and CP-SAT."""
