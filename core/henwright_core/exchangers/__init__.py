"""The exchanger model: duty and area, U, F_T and shells. It knows nothing of networks."""
