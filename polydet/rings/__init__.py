"""Numbers, polynomials, sparse polynomial matrices, primes, and bounds on determinants."""
